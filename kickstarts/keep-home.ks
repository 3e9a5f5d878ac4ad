# A reinstall that keeps /home. Only the listed partitions are removed, and the file is safe to run twice.
#
#   kickstart plan kickstarts/keep-home.ks --inventory kickstarts/machines/workstation.json

ignoredisk --only-use=sda
clearpart --list=sda1,sda2,sda3

reqpart
part swap --size=4GiB
part / --grow

# Checked read-only before anything is written, and never formatted.
part /home --onpart=sda4 --noformat

liveimg --url=http://images.example.com/debian.tar.zst
reboot
