# A btrfs mirror whose subvolumes can be snapshotted and rolled back apart.
#
#   kickstart plan kickstarts/btrfs-subvolumes.ks --inventory kickstarts/machines/server.json

ignoredisk --only-use=sda,sdb
clearpart --all --initlabel --disklabel=gpt
reqpart

part btrfs.01 --ondisk=sda --grow
part btrfs.02 --ondisk=sdb --grow
btrfs none --data=raid1 --metadata=raid1 --label=system btrfs.0*

btrfs /        --subvol --name=root --fsoptions=noatime LABEL=system
btrfs /home    --subvol --name=home --fsoptions=noatime LABEL=system
btrfs /var/log --subvol --name=log  --fsoptions=noatime LABEL=system

liveimg --url=http://images.example.com/debian.tar.zst
reboot
