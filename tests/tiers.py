"""Which tests carry which marker. A file with no tests named under it stands for all of its own."""

CALIBRATION = """
street/test_validation.py
    test_each_row_meets_its_target_and_halving_the_step_changes_little
    test_turns_at_45_mph_neither_collide_nor_brake_hard
study/risk/test_sampling.py
    test_the_cost_of_a_rare_train_is_that_of_the_queueing_triangle
study/statistics/test_weighted.py
    test_it_holds_the_truth_with_clumps_weights_and_unequal_runs
timing/test_timing_rules.py
    test_the_count_of_cut_clearances_agrees_with_the_simulation
"""
"""Long runs that check the traffic model or an estimator against a known answer, and no others."""

SLOW = """
cases/test_answers.py
    test_a_service_that_never_came_is_a_gap_unless_one_like_it_did
    test_a_strategy_that_does_not_carry_its_demand_is_given_no_delay
    test_a_sweep_meets_the_peak_interval
    test_a_sweep_opens_with_its_broken_rules_and_the_transfer_that_it_never_met
    test_a_warning_that_breaks_a_rule_is_never_the_answer_and_what_moved_is_listed
    test_an_extreme_is_shown_as_an_extreme
    test_the_fox_river_timing_is_not_confirmed_because_no_bus_came
    test_trains_locked_to_the_cycle_confirm_nothing
cases/test_files.py
    test_tables_from_a_spreadsheet_give_the_same_report_and_stay_the_users
cases/test_full_pedestrian_clearance.py
cases/test_long_work.py
    test_a_backlog_of_trains_costs_in_step_with_its_length
cases/test_traffic.py
    test_a_bay_is_the_same_under_every_strategy_and_any_change_is_named
cli/test_commands.py
    test_compare_pairs_seeds_and_bounds_a_zero
    test_the_wheel_carries_its_scenarios_and_needs_no_sumo_home
docs/test_manual.py
    test_the_examples_run_as_written
equipment/rail/test_properties.py
equipment/signals/test_properties.py
formats/test_stored_files.py
    test_stored_results_give_a_whole_report
importers/drafting/test_dimensions.py
    test_each_layout_carries_its_traffic_within_the_rules
    test_the_command_writes_what_was_asked_and_lists_the_rest
importers/maps/test_crosswalks.py
    test_none_is_dropped_or_taken_for_more_in_silence
importers/maps/test_maps.py
    test_careful_drivers_keep_the_mapped_crossing_clear
    test_vehicles_are_trapped_where_the_rails_are_and_the_recount_agrees
importers/test_properties.py
importers/test_samples.py
importers/test_tutorial.py
measures/corridor/test_progression.py
measures/corridor/test_recovery.py
report/page/test_layouts.py
report/page/test_page.py
report/plots/test_study_plots.py
    test_plots_are_redrawn_from_the_saved_files_alone_and_names_stay_text
report/test_names.py
report/test_redraw.py
results/test_declared_types.py
scenario/test_loading.py
    test_any_value_at_any_key_is_taken_or_refused_by_name
    test_bad_input_exits_with_2_no_traceback_and_no_files
simulation/test_failures.py
    test_a_run_that_is_killed_leaves_no_process_and_the_earlier_results
simulation/test_gui.py
simulation/test_hazard.py
    test_each_trains_level_of_danger_agrees_with_a_recount
    test_the_count_holds_on_a_skewed_crossing
    test_with_no_interconnection_vehicles_are_trapped_and_sumo_agrees
simulation/test_layout_traps.py
simulation/test_repeatability.py
    test_libsumo_and_socket_traci_write_the_same_bytes
simulation/test_treatments.py
    test_a_faulty_strategy_is_named_and_none_runs_unasked
    test_a_pre_signal_holds_left_turners_for_their_own_phase
    test_a_signal_at_the_gate_keeps_the_queue_off_the_tracks
street/test_drivers.py
    test_drivers_who_race_the_gates_enter_later
street/test_generated_layouts.py
street/test_layout.py
    test_storage_is_exact_for_any_skew_and_wherever_a_bay_begins
street/test_joined_streets.py
    test_a_sign_lets_by_about_what_the_highway_capacity_manual_says
street/test_right_of_way.py
    test_every_movement_that_should_yield_has_its_bit
street/test_session.py
    test_workers_branch_in_such_a_folder
study/assess/test_assess.py
study/batch/test_batch.py
    test_two_jobs_write_the_same_tables_as_one
study/design/test_design.py
    test_on_sumo_the_advance_time_must_cover_a_slow_controller
study/risk/test_sampling.py
study/sweep/test_shared_gates.py
study/sweep/test_staged.py
study/sweep/test_sweep.py
timing/test_treatments.py
    test_a_coordinated_queue_cutter_keeps_a_queue_off_the_tracks
    test_the_pre_signal_at_the_arterial_carries_every_movement
timing/test_worksheet.py
    test_the_simulated_distribution_stands_beside_it
tracing/test_commands.py
    test_bad_input_gets_a_message_and_status_2
    test_in_sumo_as_built_keeps_the_road_open_longer_for_a_stopping_train
    test_search_finds_the_fastest_train_and_a_trace_repeats_each_case
    test_trace_writes_the_log_the_table_and_the_charts_and_says_why
web/test_editing.py
    test_confirming_every_value_changes_none_and_keeps_every_comment
web/test_guards.py
    test_it_listens_on_the_loopback_address_alone
web/test_layouts.py
    test_each_has_its_plan_its_worksheets_and_the_rings_of_its_own_signals
web/test_page.py
workers/test_background.py
workers/test_cluster.py
workers/test_interruptions.py
"""
"""Those that take over a second and a half or so, with their fixtures."""

NOT_SLOW = """
measures/corridor/test_progression.py
    test_a_queue_over_the_loop_does_not_pass_for_arrivals_on_green
    test_a_stop_sign_on_the_street_ends_the_corridor
    test_a_street_that_turns_a_corner_is_two_corridors
measures/corridor/test_recovery.py
    test_a_recovery_that_the_run_cut_short_never_lowers_the_mean
    test_a_signal_is_back_in_step_at_its_first_green_on_time
results/test_declared_types.py
    test_the_other_commands_print_the_declared_keys
study/assess/test_assess.py
    test_what_cannot_be_assessed_is_refused_before_any_run
study/risk/test_sampling.py
    test_a_short_list_of_trains_is_never_taken_for_fewer_a_day_than_it_has
    test_gates_that_rise_again_before_the_train_do_not_end_its_branch
    test_the_worksheet_of_saved_results_has_the_trains_of_the_further_runs
study/sweep/test_staged.py
    test_a_signal_at_the_gate_is_said_to_need_a_violator
study/sweep/test_sweep.py
    test_a_swept_train_keeps_its_services_steps_and_its_findings_are_listed
    test_bad_options_are_refused
workers/test_interruptions.py
    test_a_disk_that_fills_keeps_the_finished_runs
"""
"""A few from the slow files, so that `make quick` reaches their part of the product."""


def names_by_file(table):
    found = {}
    for word in table.split():
        if word.endswith(".py"):
            names = found[word] = []
        else:
            names.append(word)
    return found


def _holds(table, file, test):
    names = names_by_file(table).get(file)
    return names is not None and (not names or test in names)


def marker_of(file, test):
    if _holds(CALIBRATION, file, test):
        return "calibration"
    return "slow" if _holds(SLOW, file, test) and not _holds(NOT_SLOW, file, test) else None
