#compdef kickstart-fleet
# Generated from the commands' definitions: UPDATE_DOCS=1 dotnet test tests/Kickstart.Cli.Tests

_kickstart_fleet_forget() {
    _arguments -C \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--fleet=[The fleet folder]:DIR:_files -/' \
        '*:HOST-OR-MAC:()'
}

_kickstart_fleet_logs() {
    _arguments -C \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--fleet=[The fleet folder]:DIR:_files -/' \
        ':HOST:()'
}

_kickstart_fleet_status() {
    _arguments -C \
        '--format=[How to print it]:json|text:(json text)' \
        '*--tag=[The hosts with this tag]:TAG:()' \
        '--all[Every host]' \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--fleet=[The fleet folder]:DIR:_files -/' \
        '*:HOST:()'
}

_kickstart_fleet_cancel() {
    _arguments -C \
        '*--tag=[The hosts with this tag]:TAG:()' \
        '--all[Every host]' \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--fleet=[The fleet folder]:DIR:_files -/' \
        '*:HOST:()'
}

_kickstart_fleet_reprovision() {
    _arguments -C \
        '--parallel=[How many may install at once]:N:()' \
        '--max-failures=[Disarm the rest once this many have failed]:N:()' \
        '--hours=[Disarm a host that has not booted by then]:N:()' \
        '--expect=[Ask nothing, but refuse unless '\''plan'\'' would print this review id]:REVIEW:()' \
        '--yes[Show the plans and ask nothing]' \
        '--skip-os[Do not read the OS images]' \
        '*--tag=[The hosts with this tag]:TAG:()' \
        '--all[Every host]' \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--fleet=[The fleet folder]:DIR:_files -/' \
        '*:HOST:()'
}

_kickstart_fleet_plan() {
    _arguments -C \
        '--format=[How to print it]:json|text:(json text)' \
        '--skip-os[Do not read the OS images]' \
        '*--tag=[The hosts with this tag]:TAG:()' \
        '--all[Every host]' \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--fleet=[The fleet folder]:DIR:_files -/' \
        '*:HOST:()'
}

_kickstart_fleet_serve() {
    _arguments -C \
        '--interface=[Answer PXE on this interface, beside the DHCP server that the network has]:NAME:()' \
        '--dhcp-range=[Also be that network'\''s DHCP server, handing out these addresses]:FIRST,LAST:()' \
        '--listen=[Where hosts reach us]:ADDRESS\:PORT:()' \
        '--url=[What hosts call us, when that is a name or a load balancer]:URL:()' \
        '--operator=[Where the page, API and metrics are]:ADDRESS\:PORT:()' \
        '--certificate=[A PEM certificate with its chain]:FILE:_files' \
        '--key=[Its private key, unless that is in the same file]:FILE:_files' \
        '--https-port=[Have installers fetch their files and report over HTTPS, on this port]:PORT:()' \
        '--ipxe=[The folder with undionly.kpxe and snponly.efi]:DIR:_files -/' \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--fleet=[The fleet folder]:DIR:_files -/'
}

_kickstart_fleet_check() {
    _arguments -C \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--fleet=[The fleet folder]:DIR:_files -/' \
        ':DIR:_files -/'
}

_kickstart_fleet_init() {
    _arguments -C \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--fleet=[The fleet folder]:DIR:_files -/' \
        ':DIR:_files -/'
}

_kickstart_fleet() {
    local curcontext=$curcontext state state_descr line
    local -A opt_args
    local -a choices=(
        'init:Write a starter fleet, with a profile for each kickstart file in the folder'
        'check:Validate the fleet folder, and each host'\''s kickstart file with its variables'
        'serve:Run the server'
        'plan:Show what a reprovision would do, from stored inventories'
        'reprovision:Arm hosts for one install of their reviewed plans'
        'cancel:Disarm hosts'
        'status:Show where each host stands, and the machines that no host names'
        'logs:Print what a host sent during its running install, or else the last that ran'
        'forget:Drop a machine'\''s stored inventory, so that its next network boot discovers it again'
    )
    _arguments -C \
        '--help[Show help and usage information]' \
        '-h[Show help and usage information]' \
        '--version[Show version information]' \
        '--fleet=[The fleet folder]:DIR:_files -/' \
        '(-):command:->command' \
        '(-)*::argument:->argument'
    case $state in
        command) _describe command choices ;;
        argument) (( $+functions[_kickstart_fleet_$line[1]] )) && _kickstart_fleet_$line[1] ;;
    esac
}

_kickstart_fleet "$@"
