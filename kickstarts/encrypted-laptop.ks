# A laptop: all but /boot inside one LUKS container, so that one passphrase unlocks the system and its hibernation image.
#
#   kickstart plan kickstarts/encrypted-laptop.ks --inventory kickstarts/machines/laptop.json

ignoredisk --only-use=nvme0n1
clearpart --all --initlabel
reqpart --add-boot

# Without --passphrase or --passfile, the installer asks at the console before it writes.
part pv.01 --grow --encrypted --passphrase=change-me
volgroup laptop pv.01
logvol swap  --vgname=laptop --name=swap --hibernation
logvol /     --vgname=laptop --name=root --size=60GiB
logvol /home --vgname=laptop --name=home --grow

liveimg --url=http://images.example.com/debian.tar.zst
network --hostname=laptop
timezone Europe/Berlin --utc
keyboard de
rootpw --lock
user --name=owner --groups=sudo --password=change-me
reboot
