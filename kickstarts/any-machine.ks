# One file for unlike machines: rules pick the disks by what they are, whatever their names and order.
#
#   kickstart plan kickstarts/any-machine.ks --inventory kickstarts/machines/server.json

disk system --ssd --min-size=200GiB --smallest --count=2
disk data --hdd --largest --count=2
ignoredisk --only-use=@system,@data
clearpart --all --initlabel --disklabel=gpt
reqpart

part raid.11 --ondisk=@system.1 --grow
part raid.12 --ondisk=@system.2 --grow
raid / --device=root --level=1 raid.1*

part raid.21 --ondisk=@data.1 --grow
part raid.22 --ondisk=@data.2 --grow
raid /srv --device=data --level=1 --fstype=xfs raid.2*

liveimg --url=http://images.example.com/debian.tar.zst
reboot
