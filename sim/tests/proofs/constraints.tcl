# Stands in for a timing analyser: runs the file `constraints` on the names in `pins` and `registers`,
# and prints one "kind object value" a line. An unknown option, or a pattern that matches nothing, is an error.

proc lines {path} { split [read [open $path]] "\n" }
set pins [lines pins]
set registers [lines registers]
set clocks {}

proc matching {names patterns} {
    set found {}
    foreach pattern $patterns {
        set some [lsearch -all -inline -glob $names $pattern]
        if {$some eq {}} { error "nothing matches $pattern" }
        lappend found {*}$some
    }
    return $found
}

# Sorts a command's arguments into a dictionary. Those that follow no option are under `rest`.
proc options {arguments flags valued} {
    set sorted {rest {}}
    while {$arguments ne {}} {
        set arguments [lassign $arguments word]
        if {$word in $flags} {
            dict set sorted $word 1
        } elseif {$word in $valued} {
            set arguments [lassign $arguments value]
            dict set sorted $word $value
        } elseif {[string match {-[a-z]*} $word]} {
            error "unknown option $word"
        } else {
            dict lappend sorted rest $word
        }
    }
    return $sorted
}

proc report {kind objects value} { foreach object $objects { puts "$kind $object $value" } }

# `pins` has a line for each bit. Only a pin of several bits takes [*], and it must.
proc get_ports {patterns} {
    lmap pattern $patterns {
        set pin [string map {{[*]} {}} $pattern]
        if {([llength [matching $::pins $pin]] > 1) != ($pin ne $pattern)} { error "nothing matches $pattern" }
        set pin
    }
}

proc get_clocks {patterns} { matching $::clocks $patterns }
proc all_clocks {} { return $::clocks }

proc get_cells {args} {
    set given [options $args -hierarchical -filter]
    if {![regexp {^IS_SEQUENTIAL && NAME =~ "(.*)"$} [dict get $given -filter] -> patterns]} {
        error "only a filter matches names across the hierarchy"
    }
    matching $::registers $patterns
}

# Only a register's output, which stands for the register.
proc get_pins {args} {
    set given [options $args -hierarchical -filter]
    set pattern [lindex [dict get $given rest] 0]
    if {[dict exists $given -filter]} { regexp {^NAME =~ "(.*)"$} [dict get $given -filter] -> pattern }
    if {![regexp {^(.*)/Q$} $pattern -> register]} { error "nothing matches $pattern" }
    matching $::registers $register
}

proc create_generated_clock {args} {
    set given [options $args {} {-name -source -edges}]
    lassign [dict get $given -edges] first - last
    set name [dict get $given -name]
    lappend ::clocks $name
    report generated [lindex [dict get $given rest] 0] $name
    report source $name [dict get $given -source]
    report period $name [expr {$::periods([dict get $given -source]) * ($last - $first) / 2}]
}

proc create_clock {args} {
    set given [options $args {} {-name -period}]
    lappend ::clocks [dict get $given -name]
    set ::periods([dict get $given -name]) [dict get $given -period]
    report period [lindex [dict get $given rest] 0] [dict get $given -period]
}

proc set_clock_uncertainty {args} {
    set given [options $args -setup {-rise_from -fall_from -rise_to -fall_to}]
    if {[dict exists $given -rise_from]} { report uncertainty [dict get $given -fall_to] [dict get $given rest] }
}

proc pin_delay {direction args} {
    set given [options $args {-max -min -clock_fall -add_delay} -clock]
    lassign [dict get $given rest] delay pins
    report ${direction}_clock $pins [dict get $given -clock]
    if {[dict exists $given -clock_fall]} { set direction falling_$direction }
    report ${direction}_[expr {[dict exists $given -min] ? "min" : "max"}] $pins $delay
}
interp alias {} set_input_delay {} pin_delay input
interp alias {} set_output_delay {} pin_delay output

proc set_max_delay {args} {
    set given [options $args -datapath_only {-from -to}]
    if {![dict exists $given -datapath_only]} {
        foreach from [dict get $given -from] { report max_after_$from [dict get $given -to] [dict get $given rest] }
        return
    }
    set end [expr {[dict exists $given -to] ? "to" : "from"}]
    if {$end eq "to" && [dict exists $given -from] && [dict get $given -from] ne $::clocks} {
        error "a limit into registers must hold for all clocks"
    }
    report max_$end [dict get $given -$end] [dict get $given rest]
}

proc set_false_path {args} {
    set given [options $args -hold {-from -to}]
    if {![dict exists $given -hold]} { report false_from [dict get $given -from] - }
}

source constraints
