# A server on two mirrored disks, which boots from either one alone. Its data disks are left as they are.
#
#   kickstart plan kickstarts/mirrored-server.ks --inventory kickstarts/machines/server.json

ignoredisk --only-use=sda,sdb
clearpart --all --initlabel --disklabel=gpt

# Each disk of the mirror gets its own ESP or BIOS boot partition.
reqpart

part raid.11 --ondisk=sda --size=4GiB
part raid.12 --ondisk=sdb --size=4GiB
part raid.21 --ondisk=sda --grow
part raid.22 --ondisk=sdb --grow
raid swap --device=swap --level=1 raid.1*
raid /    --device=root --level=1 --fstype=xfs raid.2*

liveimg --url=http://images.example.com/debian.tar.zst
bootloader --timeout=2
reboot
