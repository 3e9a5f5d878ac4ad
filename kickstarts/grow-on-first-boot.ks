# Grows the root of a disk image that was written to a larger disk. Boot with ksfile= and root=:
# with no power command, the machine goes on into its system.
#
#   kickstart plan kickstarts/grow-on-first-boot.ks --inventory kickstarts/machines/cloud-image.json

part / --onpart=vda2 --noformat --resize --grow
