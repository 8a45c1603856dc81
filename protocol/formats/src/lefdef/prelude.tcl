# Changes made by Nudge. Source this in OpenROAD, with the design loaded as Nudge read it.
namespace eval nudge_eco {
    proc found {object what} {
        if {$object eq "NULL" || $object eq ""} { error "nudge: $what" }
        return $object
    }
    proc inst {name} {
        found [[ord::get_db_block] findInst $name] "there is no instance $name"
    }
    proc master {name} {
        found [[ord::get_db] findMaster $name] "there is no master $name"
    }
    proc iterm {name pin} {
        found [[inst $name] findITerm $pin] "$name has no pin $pin"
    }
    proc dbu {length} {
        variable units
        expr {$length * [[ord::get_db_block] getDbUnitsPerMicron] / $units}
    }

    proc remove_cell {name} {
        odb::dbInst_destroy [inst $name]
    }
    proc add_cell {name master} {
        found [odb::dbInst_create [ord::get_db_block] [master $master] $name] "cannot create $name"
    }
    proc swap_master {name master} {
        if {![[inst $name] swapMaster [master $master]]} { error "nudge: $name cannot become $master" }
    }
    # The location is the corner of the outline, so the orientation has to come first.
    proc place_cell {name x y orient} {
        set inst [inst $name]
        $inst setOrient $orient
        $inst setLocation [dbu $x] [dbu $y]
        $inst setPlacementStatus PLACED
    }
    proc disconnect_pin {name pin} {
        [iterm $name $pin] disconnect
    }
    proc connect_pin {name pin net_name} {
        set net [[ord::get_db_block] findNet $net_name]
        if {$net eq "NULL" || $net eq ""} { set net [odb::dbNet_create [ord::get_db_block] $net_name] }
        [iterm $name $pin] connect $net
    }
    proc join_group {name group} {
        [found [[ord::get_db_block] findGroup $group] "there is no group $group"] addInst [inst $name]
    }
    proc join_region {name region} {
        [found [[ord::get_db_block] findRegion $region] "there is no region $region"] addInst [inst $name]
    }
}
