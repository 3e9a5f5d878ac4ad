# LVM on LUKS on a mirror: one passphrase, one container, and volumes that can grow later.
#
#   kickstart plan kickstarts/luks-raid-lvm.ks --inventory kickstarts/machines/server.json

ignoredisk --only-use=sda,sdb
clearpart --all --initlabel --disklabel=gpt
reqpart

part raid.11 --ondisk=sda --size=1GiB
part raid.12 --ondisk=sdb --size=1GiB
part raid.21 --ondisk=sda --grow
part raid.22 --ondisk=sdb --grow
raid /boot --device=boot --level=1 raid.1*
raid pv.01 --device=system --level=1 --encrypted --passphrase=change-me raid.2*

# A tenth of the group stays free, for snapshots.
volgroup vg --reserved-percent=10 pv.01
logvol /    --vgname=vg --name=root --size=40GiB
logvol swap --vgname=vg --name=swap --size=8GiB
logvol /var --vgname=vg --name=var --fstype=xfs --grow

liveimg --url=http://images.example.com/debian.tar.zst
reboot
