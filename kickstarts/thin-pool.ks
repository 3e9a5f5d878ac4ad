# Thin volumes, which take space from their pool only as they fill.
#
#   kickstart plan kickstarts/thin-pool.ks --inventory kickstarts/machines/virtual.json

ignoredisk --only-use=vda
clearpart --all --initlabel --disklabel=gpt
reqpart --add-boot
part pv.01 --grow
volgroup vg pv.01

logvol swap --vgname=vg --name=swap --size=2GiB
logvol none --vgname=vg --name=pool --thinpool --grow
logvol /    --vgname=vg --name=root --thin --poolname=pool --size=15GiB
logvol /srv --vgname=vg --name=srv  --thin --poolname=pool --size=20GiB --fstype=xfs

liveimg --url=http://images.example.com/debian.tar.zst
reboot
