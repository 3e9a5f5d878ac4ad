# An old PC: a dos label, with logical partitions where four are not enough.
#
#   kickstart plan kickstarts/bios-dos.ks --inventory kickstarts/machines/old-pc.json

ignoredisk --only-use=sda
clearpart --all --initlabel --disklabel=dos

part /boot --size=1GiB --asprimary
part swap  --recommended
part /     --size=20GiB
part /var  --size=20GiB --fsoptions=nodev,nosuid
part /home --grow --fsoptions=nodev,nosuid

liveimg --url=http://images.example.com/debian.tar.zst
bootloader --location=mbr
reboot
