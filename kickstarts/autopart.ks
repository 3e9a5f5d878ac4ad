# The shortest useful file: a sensible layout on the first usable disk, with /home when there is room for it.
#
#   kickstart plan kickstarts/autopart.ks --inventory kickstarts/machines/laptop.json

# Without --drives, this clears every disk that is not removable or in use. Preview it first.
clearpart --all --initlabel
autopart

liveimg --url=http://images.example.com/debian.tar.zst
rootpw --lock
user --name=admin --groups=sudo --password=change-me
reboot
