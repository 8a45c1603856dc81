#!/usr/bin/env tclsh
# Price a buffer at five places with dry runs, and insert it at the cheapest.
#
# usage: client.tcl [STATE], while `nudge serve testcases/demo/demo.lg` runs
#
# Tcl has no Unix sockets, so this talks through `nudge rpc`, which must be on the PATH.

namespace eval nudge {
    proc connect {{state .nudge}} {
        variable channel [open |[list nudge rpc --state $state 2>@stderr] r+]
        fconfigure $channel -buffering line -encoding utf-8
    }

    # Takes the parameters as JSON, and gives the result as a dict.
    # An error reply is thrown, with the error code {NUDGE cause}.
    proc call {method {params {{}}}} {
        variable channel
        puts $channel [format {{"jsonrpc":"2.0","id":1,"method":"%s","params":%s}} $method $params]
        if {[gets $channel line] < 0} { error "the daemon is not there" }
        set reply [decode $line]
        if {[dict exists $reply error]} {
            throw [list NUDGE [dict get $reply error data cause]] [dict get $reply error message]
        }
        dict get $reply result
    }

    # JSON without its colons and commas, and with braces for brackets, is a Tcl list.
    proc decode {json} {
        set words {}
        foreach token [regexp -all -inline {"(?:[^"\\]|\\.)*"|[][{}]|[^][{}",:]+} $json] {
            switch -glob -- $token {
                {"*}      { append words " " [list [lindex $token 0]] }
                {\[} - \{ { append words " \{" }
                {\]} - \} { append words \} }
                default   { append words " " $token }
            }
        }
        lindex $words 0
    }
}

proc insert {x dry_run} {
    set cell [format {{"name":"buffer","x":%s,"y":1800,"width":90,"height":40}} $x]
    nudge::call insert [format {{"cell":%s,"dry_run":%s}} $cell $dry_run]
}

nudge::connect {*}$argv
set priced [lmap x {1000 1200 1400 1600 1800} { list $x [dict get [insert $x true] cost] }]
set best [lindex [lsort -real -index 1 $priced] 0 0]

set done [insert $best false]
set placed [lindex [dict get $done placed] 0]
puts "placed at [dict get $placed x] [dict get $placed y] for a cost of [dict get $done cost]"
try {
    insert $best false
} trap NUDGE {message options} {
    puts "a second one is refused: [lindex [dict get $options -errorcode] 1]"
}
