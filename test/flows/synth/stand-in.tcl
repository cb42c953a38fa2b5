# Stands in for Vivado and Design Compiler. It runs the script that it is given, and writes each of the tool's commands
# to the file $RECORD, one to a line with tabs between the words. The command named by $FAILING returns 0.

set record [open $::env(RECORD) a]
fconfigure $record -encoding utf-8 -buffering line
proc record {args} { puts $::record [join [lmap word $args { string map {\n " "} $word }] \t] }

proc stand_in {name args} {
  record $name {*}$args
  return [expr {![info exists ::env(FAILING)] || $::env(FAILING) ne $name}]
}

set vivado {
  read_verilog synth_design set_property opt_design place_design phys_opt_design route_design write_checkpoint
  write_verilog report_utilization report_timing_summary report_cdc
}
set design_compiler {
  set_host_options set_app_var read_db read_lib read_ddc create_mw_lib open_mw_lib set_tlu_plus_files define_design_lib
  analyze elaborate current_design link set_dont_use set_wire_load_mode set_wire_load_model set_ignored_layers
  set_preferred_routing_direction extract_physical_constraints set_clock_latency check_design check_timing compile_ultra
  compile_exploration optimize_netlist change_names write_file write_sdc write_def report_qor report_area report_timing
  report_constraint set_svf
}
set sdc {create_clock set_input_delay set_output_delay set_max_delay set_false_path}
set is_vivado [expr {"-source" in $argv}]
foreach name [concat $sdc [expr {$is_vivado ? $vivado : $design_compiler}]] { interp alias {} $name {} stand_in $name }

# A query finds whatever it asks for, but for the library's cells, which are those of $LIBRARY_CELLS.
proc last {args} { return [lindex $args end] }
foreach name {get_ports get_clocks get_pins get_object_name} { interp alias {} $name {} last }
proc get_cells {args} { return [expr {"-filter" in $args ? "found" : [lindex $args end]}] }
proc get_lib_cells {how pattern} {
  if {$how eq "-regexp"} { return $pattern }
  return [expr {[info exists ::env(LIBRARY_CELLS)] ? [lsearch -inline $::env(LIBRARY_CELLS) [file tail $pattern]] : ""}]
}
proc get_app_var {name} { return . }
proc all_fanout {args} { return [lrepeat 20 load] }
interp alias {} sizeof_collection {} llength
interp alias {} foreach_in_collection {} foreach
proc redirect {how file script} { record redirect $file; uplevel $script }
proc read_xdc {how files} { record read_xdc $how $files; uplevel #0 [list source [lindex $files 0]] }

record started {*}$argv
source [lindex $argv [lsearch -regexp $argv {^-(f|source)$}]+1]
