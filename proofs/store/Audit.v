(* The build fails unless Coq finds that each of these rests on no assumption. *)
From PFA.Store Require Import Theorems Examples.

Print Assumptions one_writer_holds.
Print Assumptions writes_have_room_holds.
Print Assumptions versions_never_change_holds.
Print Assumptions results_are_right_holds.
Print Assumptions calls_are_wait_free_holds.
Print Assumptions history_fits_holds.
Print Assumptions leaf_gets_take_two_steps_holds.
Print Assumptions shipped_bounds_holds.

Print Assumptions a_call_writes.
Print Assumptions two_stores_have_two_writers.
Print Assumptions the_loser_copies.
Print Assumptions the_winner_makes_a_version.
Print Assumptions a_get_searches_the_log.
Print Assumptions a_rewind_makes_a_reader_pin.
Print Assumptions the_spoiled_read_is_right.
Print Assumptions a_get_finds_a_leaf.
Print Assumptions the_trail_wraps.
Print Assumptions a_full_trail_is_left.
