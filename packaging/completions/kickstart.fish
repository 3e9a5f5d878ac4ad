# Generated from the commands' definitions: UPDATE_DOCS=1 dotnet test tests/Kickstart.Cli.Tests
function _kickstart_at
    set -l found kickstart
    for word in (commandline -opc)[2..]
        switch "$found $word"
            case 'kickstart validate'
                set found "$found $word"
            case 'kickstart plan'
                set found "$found $word"
            case 'kickstart inventory'
                set found "$found $word"
            case 'kickstart apply'
                set found "$found $word"
            case 'kickstart try'
                set found "$found $word"
            case 'kickstart os'
                set found "$found $word"
            case 'kickstart os inspect'
                set found "$found $word"
            case 'kickstart image'
                set found "$found $word"
            case 'kickstart image build'
                set found "$found $word"
            case 'kickstart image fetch'
                set found "$found $word"
            case 'kickstart image list'
                set found "$found $word"
            case 'kickstart image extract'
                set found "$found $word"
            case 'kickstart image check'
                set found "$found $word"
        end
    end
    test "$found" = $argv[1]
end

complete -c kickstart -f
complete -c kickstart -n '_kickstart_at "kickstart"' -a validate -d 'Check kickstart files, without a machine or the network'
complete -c kickstart -n '_kickstart_at "kickstart"' -a plan -d 'Show what a file would do to a machine: this one, unless another is described'
complete -c kickstart -n '_kickstart_at "kickstart"' -a inventory -d 'Print this machine\'s disks and what lies on them as JSON'
complete -c kickstart -n '_kickstart_at "kickstart"' -a apply -d 'Carry a kickstart file out: build its storage and install its image'
complete -c kickstart -n '_kickstart_at "kickstart"' -a try -d 'Rehearse a file in QEMU, on scratch disks'
complete -c kickstart -n '_kickstart_at "kickstart"' -a os -d 'Examine OS images'
complete -c kickstart -n '_kickstart_at "kickstart"' -a image -d 'Build and examine the initramfs and boot media'
complete -c kickstart -n '_kickstart_at "kickstart"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart"' -l version -d 'Show version information'
complete -c kickstart -n '_kickstart_at "kickstart validate"' -F
complete -c kickstart -n '_kickstart_at "kickstart validate"' -l strict -d 'Treat warnings as errors'
complete -c kickstart -n '_kickstart_at "kickstart validate"' -l format -x -a 'json text' -d 'How to report'
complete -c kickstart -n '_kickstart_at "kickstart validate"' -l var -x -d 'The value of {{ NAME }}'
complete -c kickstart -n '_kickstart_at "kickstart validate"' -l include -r -F -d 'Read FILE where the kickstart file includes PATH, such as one that %pre writes'
complete -c kickstart -n '_kickstart_at "kickstart validate"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -F
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l format -x -a 'dot json script svg text' -d 'How to show the plan'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l steps -d 'Also list the steps in the text preview'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l check-os -d 'Read the OS image to its end, check it as a run would, and show the steps that depend on it'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l seed -x -d 'What new UUIDs are derived from'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l inventory -r -F -d 'The machine, as saved by \'kickstart inventory\' or \'lsblk --json --bytes --output-all\''
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l disk -x -d 'A blank disk with 512-byte sectors, such as sda=500GiB'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l memory -x -d 'Installed RAM'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l firmware -x -a 'bios uefi' -d 'What it boots through'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l arch -x -a 'aarch64 x86_64' -d 'Its processor'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l var -x -d 'The value of {{ NAME }}'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l include -r -F -d 'Read FILE where the kickstart file includes PATH, such as one that %pre writes'
complete -c kickstart -n '_kickstart_at "kickstart plan"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart inventory"' -l after-reboot -d 'Describe the machine as the installer will find it, with nothing mounted, assembled or unlocked'
complete -c kickstart -n '_kickstart_at "kickstart inventory"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -F
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l this-machine -d 'Write to this machine\'s own disks'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l disk-image -r -F -d 'Write to these raw image files and no other disk'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l yes -s y -d 'Ask no questions'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l expect -x -d 'Refuse unless the plan has this id'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l seed -x -d 'What new UUIDs are derived from'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l firmware -x -a 'bios uefi' -d 'What the result boots through'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l run-scripts -d 'With --disk-image: run the file\'s scripts, as root'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l log -r -F -d 'Add the log, as JSON lines, to this file'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l verbose -d 'Show each step\'s id, its command and its output'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l tool-deadline -x -d 'Give up on a program that runs for longer than this'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l var -x -d 'The value of {{ NAME }}'
complete -c kickstart -n '_kickstart_at "kickstart apply"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart try"' -F
complete -c kickstart -n '_kickstart_at "kickstart try"' -l image -r -F -d 'The image to boot'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l kernel-root -x -a '(__fish_complete_directories)' -d 'A tree with a kernel and its modules'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l root -x -a '(__fish_complete_directories)' -d 'A tree to take the tools from as well'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l keep -x -a '(__fish_complete_directories)' -d 'Leave the disks, console.log and plan.json here, and reuse disks that are here already'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l boot -d 'Then start the installed system from its own disks'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l seed -x -d 'What new UUIDs are derived from'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l cmdline -x -d 'Further kernel arguments for the install, such as rd.debug'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l timeout -x -d 'The limit for the install and for each boot, such as 90s or 20m'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l inventory -r -F -d 'The machine, as saved by \'kickstart inventory\' or \'lsblk --json --bytes --output-all\''
complete -c kickstart -n '_kickstart_at "kickstart try"' -l disk -x -d 'A blank disk with 512-byte sectors, such as sda=500GiB'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l memory -x -d 'Installed RAM'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l firmware -x -a 'bios uefi' -d 'What it boots through'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l arch -x -a 'aarch64 x86_64' -d 'Its processor'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l var -x -d 'The value of {{ NAME }}'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l include -r -F -d 'Read FILE where the kickstart file includes PATH, such as one that %pre writes'
complete -c kickstart -n '_kickstart_at "kickstart try"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart os"' -a inspect -d 'Read an OS image to its end, and say what it holds'
complete -c kickstart -n '_kickstart_at "kickstart os"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart os inspect"' -l format -x -a 'json text' -d 'How to print it'
complete -c kickstart -n '_kickstart_at "kickstart os inspect"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart image"' -a build -d 'Build an initramfs, an overlay for one, an ISO file or a unified kernel image'
complete -c kickstart -n '_kickstart_at "kickstart image"' -a fetch -d 'Download a kernel and the tools for images with apt, and unpack them into your cache without installing them'
complete -c kickstart -n '_kickstart_at "kickstart image"' -a list -d 'List what an image holds'
complete -c kickstart -n '_kickstart_at "kickstart image"' -a extract -d 'Unpack an image into a folder'
complete -c kickstart -n '_kickstart_at "kickstart image"' -a check -d 'Prove that an image\'s programs and modules have all that they need'
complete -c kickstart -n '_kickstart_at "kickstart image"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l output -s o -r -F -d 'The file to write'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l copy-kernel -r -F -d 'Also write the kernel that goes with the image'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l kickstart -r -F -d 'A kickstart file to embed with its includes'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l format -x -a 'initramfs iso overlay uki' -d 'What to make'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l compress -x -a 'gzip lz4 none xz zstd' -d '[default: zstd; gzip for an overlay]'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l compress-level -x -d 'Higher is smaller and slower'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l add -r -F -d 'A file or folder, and its place in the image'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l overlay -x -a '(__fish_complete_directories)' -d 'A folder to lay over the image\'s root'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l hook -r -F -d 'A script to run at boot, in the order of names'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l cmdline -x -d 'Kernel arguments to build in, such as \'ksfile=web.ks\''
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l max-size -x -d 'Fail if the output would be larger'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l no-cache -d 'Compress everything afresh, and keep nothing in ~/.cache/kickstart/pieces'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l drivers -x -a 'generic host virtual' -d 'The hardware to drive'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l kernel -x -d 'The kernel to take modules from'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l kernel-root -x -a '(__fish_complete_directories)' -d 'A tree with a kernel and its modules'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l root -x -a '(__fish_complete_directories)' -d 'A tree to take everything from, instead of this machine'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l init -r -F -d 'The kickstart program to use as /init'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l only-needed -d 'Hold only the storage tools that the --kickstart files need'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l program -x -d 'A further program, with its libraries'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l module -x -d 'A further module: a name, an alias, a glob, or a folder such as fs/nfs/'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l omit-module -x -d 'A module to leave out, with those that depend on it'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l firmware-file -x -d 'Further firmware, by its path below /lib/firmware'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l ca-certificate -r -F -d 'A further certificate authority to trust'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l keymap -x -d 'The console\'s keymap, such as de-latin1, or its file'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l microcode -d 'Put the processors\' microcode in front of the image'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l var -x -d 'The value of {{ NAME }}'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l include -r -F -d 'Read FILE where the kickstart file includes PATH, such as one that %pre writes'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l inventory -r -F -d 'The machine, as saved by \'kickstart inventory\' or \'lsblk --json --bytes --output-all\''
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l disk -x -d 'A blank disk with 512-byte sectors, such as sda=500GiB'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l memory -x -d 'Installed RAM'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l firmware -x -a 'bios uefi' -d 'What it boots through'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l arch -x -a 'aarch64 x86_64' -d 'Its processor'
complete -c kickstart -n '_kickstart_at "kickstart image build"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart image fetch"' -l zfs -d 'Also compile the ZFS modules for that kernel'
complete -c kickstart -n '_kickstart_at "kickstart image fetch"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart image list"' -F
complete -c kickstart -n '_kickstart_at "kickstart image list"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart image extract"' -F
complete -c kickstart -n '_kickstart_at "kickstart image extract"' -l help -s h -d 'Show help and usage information'
complete -c kickstart -n '_kickstart_at "kickstart image check"' -F
complete -c kickstart -n '_kickstart_at "kickstart image check"' -l kickstart -r -F -d 'A file that the image must be able to run'
complete -c kickstart -n '_kickstart_at "kickstart image check"' -l var -x -d 'The value of {{ NAME }}'
complete -c kickstart -n '_kickstart_at "kickstart image check"' -l include -r -F -d 'Read FILE where the kickstart file includes PATH, such as one that %pre writes'
complete -c kickstart -n '_kickstart_at "kickstart image check"' -l inventory -r -F -d 'The machine, as saved by \'kickstart inventory\' or \'lsblk --json --bytes --output-all\''
complete -c kickstart -n '_kickstart_at "kickstart image check"' -l disk -x -d 'A blank disk with 512-byte sectors, such as sda=500GiB'
complete -c kickstart -n '_kickstart_at "kickstart image check"' -l memory -x -d 'Installed RAM'
complete -c kickstart -n '_kickstart_at "kickstart image check"' -l firmware -x -a 'bios uefi' -d 'What it boots through'
complete -c kickstart -n '_kickstart_at "kickstart image check"' -l arch -x -a 'aarch64 x86_64' -d 'Its processor'
complete -c kickstart -n '_kickstart_at "kickstart image check"' -l help -s h -d 'Show help and usage information'
