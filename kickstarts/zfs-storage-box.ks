# A pool of six disks with double parity, a spare, a log and a cache. It installs no system: storage alone is a complete file.
#
#   kickstart plan kickstarts/zfs-storage-box.ks --inventory kickstarts/machines/storage-box.json

ignoredisk --drives=sda
clearpart --all --initlabel --disklabel=gpt

part zfs.log   --ondisk=nvme0n1 --size=16GiB
part zfs.cache --ondisk=nvme0n1 --grow

zpool --fsoption=compression=zstd tank raidz2 sdb sdc sdd sde sdf sdg spare sdh log zfs.log cache zfs.cache

zfs --property=recordsize=1M /srv/media tank/media
zfs --property=quota=2T /srv/backup tank/backup

# A block device for a virtual machine, which takes space only as it fills.
zfs --size=100G --sparse none tank/vm1

poweroff
