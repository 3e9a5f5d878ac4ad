# One disk under LVM, with swap large enough to hibernate. It starts the new system without a trip through the firmware.
#
#   kickstart plan kickstarts/virtual-machine.ks --inventory kickstarts/machines/virtual.json

ignoredisk --only-use=vda
clearpart --all --initlabel --disklabel=gpt

# The ESP or BIOS boot partition that this machine needs, and /boot.
reqpart --add-boot
part pv.01 --grow
volgroup system pv.01
logvol swap --vgname=system --name=swap --hibernation
logvol / --vgname=system --name=root --fstype=ext4 --grow

# Add --checksum= with the image's SHA-256, and a damaged download is refused.
liveimg --url=http://images.example.com/debian.tar.zst
reboot --kexec

%pre --erroronfail
echo starting
%end

%post --erroronfail
echo installed > /etc/motd
%end
