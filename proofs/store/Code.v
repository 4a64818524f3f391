(* The C functions, for one store. Each `!` is one shared access, in the order that C makes them.

   A handle is its version. A buffer is a function from indices to elements. A `for` loop counts
   down its `rounds`. docs/proofs.md lists what is left out. *)
From PFA.Store Require Export Memory.

Inductive outcome :=
  | Element (x : nat)
  | Elements (out : nat → nat)
  | Version (version : nat)      (* a handle to this store *)
  | Copy (elements : nat → nat)  (* a handle to a new store, which no other thread has yet seen *)
  | Nothing.

Section code.
  Context {T : tuning}.

  (* ---- handle.h and handle.c ---- *)

  Definition is_leaf version := head <- !LoadHead;; Return (bool_decide (head = (version, Leaf))).

  Definition is_only_handle version :=
    count <- !LoadHandles version;; Return (bool_decide (count = ONE_HANDLE)).

  Definition is_dead version := count <- !LoadHandles version;; Return (bool_decide (count = 0)).

  Definition head_abandon top := !Write (StoreHead top Idle).

  Definition head_claim_leaf version :=
    leaf <- is_leaf version;; if leaf : bool then !ClaimHead version Leaf else Return false.

  Definition head_claim_idle : program (option nat) :=
    head <- !LoadHead;;
    if decide (head.2 = Idle)
    then won <- !ClaimHead head.1 Idle;; Return (if won : bool then Some head.1 else None)
    else Return None.

  Definition pfa_handle_retain version := !AddHandle version.

  Definition pfa_handle_release version :=
    last <- (only <- is_only_handle version;;
             if only : bool then Return true
             else count <- !SubHandle version;; Return (bool_decide (count = ONE_HANDLE)));;
    if last : bool then
      was_leaf <- is_leaf version;;
      !StoreHandles version 0;;;
      if was_leaf : bool then head_abandon version else Return tt
    else Return tt.

  (* ---- log.h and log.c ---- *)

  Definition max_rank := Nat.log2 slots + 1.

  Fixpoint follow_links (fuel version epoch entry : nat) : program nat :=
    match fuel with 0 => Stuck | S fuel =>
      link <- !LoadLink entry;;
      if decide (link.1 ≤ version) then Return entry else
      now <- !LoadEpoch;;
      if decide (now ≠ epoch) then Return entry else
      follow_links fuel version epoch (if decide (version < link.2) then link.2 else link.1)
    end.

  Definition log_search version index epoch :=
    entry <- !LoadLog index;;
    if decide (entry ≤ version) then Return 0 else follow_links (3 * max_rank) version epoch entry.

  Definition skip_and_rank floor previous : program (nat * nat) :=
    if decide (floor < previous) then
      link <- !LoadLink previous;;
      previous_rank <- !LoadRank previous;;
      if decide (floor < link.2) then
        further_rank <- !LoadRank link.2;;
        if decide (further_rank = previous_rank)
        then further <- !LoadLink link.2;; Return (further.2, S previous_rank)
        else Return (previous, 1)
      else Return (previous, 1)
    else Return (previous, 1).

  Definition file_entry floor entry index :=
    previous <- !LoadLog index;;
    chosen <- skip_and_rank floor previous;;
    !Write (StoreRank entry chosen.2);;;
    !Write (StoreLink entry previous chosen.1);;;
    !Write (StoreLog index entry).

  Fixpoint file_entries (floor from rounds : nat) : program unit :=
    match rounds with 0 => Return tt | S rounds =>
      index <- !LoadIndex (S from);;
      file_entry floor (S from) index;;;
      file_entries floor (S from) rounds
    end.

  Definition pfa_log_file_tail top :=
    filed <- !LoadFiled;;
    floor <- !LoadFloor;;
    let from := filed `max` floor in
    if decide (TAIL `div` 2 < top - from)
    then file_entries floor from (top - from);;; !Write (StoreFiled top)
    else !Write (StoreFiled from).

  Fixpoint unfile_entries (version rounds : nat) : program unit :=
    match rounds with 0 => Return tt | S rounds =>
      index <- !LoadIndex (S (version + rounds));;
      link <- !LoadLink (S (version + rounds));;
      !Write (StoreLog index link.1);;;
      unfile_entries version rounds
    end.

  Definition pfa_log_unfile version :=
    filed <- !LoadFiled;;
    unfile_entries version (filed - version);;;
    !Write (StoreFiled version).

  (* ---- history.h and history.c ---- *)

  Definition pfa_history_forget version :=
    !Write (StoreFloor version);;;
    shift <- !LoadReserveShift;;
    !Write (StoreLimit (version_limit version shift)).

  Fixpoint pass_dead (floor rounds : nat) : program nat :=
    match rounds with 0 => Return floor | S rounds =>
      dead <- is_dead floor;; if dead : bool then pass_dead (S floor) rounds else Return floor
    end.

  Definition pfa_history_collect top :=
    floor <- !LoadFloor;; floor <- pass_dead floor (top - floor);; pfa_history_forget floor.

  Definition tidy_if_full top :=
    filed <- !LoadFiled;;
    if decide (TAIL ≤ top - filed)
    then pfa_history_collect top;;; pfa_log_file_tail top
    else Return tt.

  Definition quick_limit_renew :=
    limit <- !LoadLimit;;
    filed <- !LoadFiled;;
    !Write (StoreQuickLimit (if hooked then 0 else limit `min` (filed + TAIL - 1))).

  Definition trail_append version index value :=
    old <- !LoadValue index;;
    !Write (StoreOld version old);;;
    !Write (StoreIndex version index);;;
    !Write (StoreHead version Leaf);;;
    !Write (StoreValue index value).

  (* ---- race.h and read.c ---- *)

  Fixpoint racy_copy (out : nat → nat) (first rounds : nat) : program (nat → nat) :=
    match rounds with 0 => Return out | S rounds =>
      x <- !LoadValue first;; racy_copy (put out first x) (S first) rounds
    end.

  Fixpoint racy_tail_contains (index first rounds : nat) : program bool :=
    match rounds with 0 => Return false | S rounds =>
      named <- !LoadIndex first;;
      found <- racy_tail_contains index (S first) rounds;;
      Return (bool_decide (named = index) || found)
    end.

  Definition tail_start version filed top := (version `max` filed) `max` (top - TAIL).

  Definition tail_may_name top index :=
    if decide (slot top < TAIL) then Return true
    else racy_tail_contains index (slot top + 1 - TAIL) TAIL.

  Fixpoint tail_search (index from rounds : nat) : program nat :=
    match rounds with 0 => Return 0 | S rounds =>
      named <- !LoadIndex (S from);;
      if decide (named = index) then Return (S from) else tail_search index (S from) rounds
    end.

  (* The middle of attempt_get. None if it gives up. *)
  Definition first_change (search_tail : bool) version index epoch top : program (option nat) :=
    filed <- !LoadFiled;;
    entry <- (if decide (version < filed) then log_search version index epoch else Return 0);;
    if decide (entry ≠ 0 ∨ top ≤ filed) then Return (Some entry) else
    may <- tail_may_name top index;;
    if negb may then Return (Some 0) else
    if negb search_tail then Return None else
    let from := tail_start version filed top in
    entry <- tail_search index from (top - from);; Return (Some entry).

  Definition attempt_stands {A} epoch (out : A) : program (option A) :=
    now <- !LoadEpoch;; Return (if decide (now = epoch) then Some out else None).

  Definition attempt_get search_tail version index :=
    epoch <- !LoadEpoch;;
    x <- !LoadValue index;;
    head <- !LoadHead;;
    if decide (head.1 = version) then attempt_stands epoch x else
    found <- first_change search_tail version index epoch head.1;;
    match found with None => Return None | Some entry =>
      x <- (if decide (entry ≠ 0) then !LoadOld entry else Return x);; attempt_stands epoch x
    end.

  Fixpoint repair_from_trail (first count : nat) (out : nat → nat) (from rounds : nat) :=
    match rounds with 0 => Return out | S rounds =>
      index <- !LoadIndex (S (from + rounds));;
      out <- (if decide (first ≤ index < first + count)
              then old <- !LoadOld (S (from + rounds));; Return (put out index old)
              else Return out);;
      repair_from_trail first count out from rounds
    end.

  Fixpoint repair_from_logs (version epoch : nat) (out : nat → nat) (first rounds : nat) :=
    match rounds with 0 => Return out | S rounds =>
      entry <- log_search version first epoch;;
      out <- (if decide (entry ≠ 0) then old <- !LoadOld entry;; Return (put out first old)
              else Return out);;
      repair_from_logs version epoch out (S first) rounds
    end.

  Definition attempt_read version first count :=
    epoch <- !LoadEpoch;;
    out <- racy_copy junk first count;;
    head <- !LoadHead;;
    filed <- !LoadFiled;;
    out <- (if decide ((head.1 - version) `div` 8 ≤ count)
            then repair_from_trail first count out version (head.1 - version)
            else let from := tail_start version filed head.1 in
                 out <- repair_from_trail first count out from (head.1 - from);;
                 if decide (version < filed) then repair_from_logs version epoch out first count
                 else Return out);;
    attempt_stands epoch out.

  Fixpoint keep_attempting (fuel version first count : nat) : program (nat → nat) :=
    match fuel with 0 => Stuck | S fuel =>
      result <- attempt_read version first count;;
      match result with
      | Some out => Return out
      | None => keep_attempting fuel version first count
      end
    end.

  Definition read_pinned version first count :=
    !Pin;;; !LoadHead;;; out <- keep_attempting 4 version first count;; !Unpin;;; Return out.

  Definition read_with_history version first count :=
    worth_a_try <- (if decide (count < LONG_READ) then Return true else is_leaf version);;
    result <- (if worth_a_try : bool then attempt_read version first count else Return None);;
    match result with Some out => Return out | None => read_pinned version first count end.

  Definition pfa_store_read version first count :=
    history <- !LoadHistory;;
    if history : bool then read_with_history version first count else
    out <- racy_copy junk first count;;
    history <- !LoadHistory;;
    if history : bool then read_with_history version first count else Return out.

  Definition get_any version index :=
    history <- !LoadHistory;;
    result <- (if history : bool then attempt_get true version index else Return None);;
    match result with
    | Some x => Return x
    | None => out <- pfa_store_read version index 1;; Return (out index)
    end.

  Definition pfa_store_get version index :=
    history <- !LoadHistory;;
    result <- (if history && four_bytes then attempt_get false version index else Return None);;
    match result with Some x => Return x | None => get_any version index end.

  (* ---- rewind.h and rewind.c ---- *)

  Definition raise_epoch := epoch <- !LoadEpoch;; !Write (StoreEpoch (S epoch)).

  Fixpoint restore_values (version rounds : nat) : program unit :=
    match rounds with 0 => Return tt | S rounds =>
      index <- !LoadIndex (S (version + rounds));;
      old <- !LoadOld (S (version + rounds));;
      !Write (StoreValue index old);;;
      restore_values version rounds
    end.

  Definition debt_repay (changes : nat) :=
    debt <- !LoadDebt;;
    if decide (- 2 ^ 30 < debt)%Z then !Write (StoreDebt (debt - Z.of_nat changes)) else Return tt.

  Definition pfa_rewind version top :=
    restore_values version (top - version);;;
    raise_epoch;;;
    !Write (StoreHead version Busy);;;
    raise_epoch;;;
    filed <- !LoadFiled;;
    (if decide (version < filed)
     then pfa_log_unfile version;;; quick_limit_renew;;; raise_epoch
     else Return tt);;;
    debt_repay (top - version).

  Fixpoint all_dead (version rounds : nat) : program bool :=
    match rounds with 0 => Return true | S rounds =>
      dead <- is_dead (S version);;
      if dead : bool then all_dead (S version) rounds else Return false
    end.

  Fixpoint readers_allow_rewind (tries : nat) : program bool :=
    match tries with 0 => Return false | S tries =>
      pins <- !LoadPins;; if decide (pins = 0) then Return true else readers_allow_rewind tries
    end.

  Definition pfa_rewind_try version :=
    claimed <- head_claim_idle;;
    match claimed with None => Return false | Some top =>
      if decide (top = version) then Return true else
      dead <- all_dead version (top - version);;
      allowed <- (if dead : bool then readers_allow_rewind (S patience) else Return false);;
      if allowed : bool then pfa_rewind version top;;; Return true
      else head_abandon top;;; Return false
    end.

  Definition head_claim version :=
    won <- head_claim_leaf version;; if won : bool then Return true else pfa_rewind_try version.

  Fixpoint newest_held (floor rounds : nat) : program (option nat) :=
    match rounds with 0 => Return None | S rounds =>
      dead <- is_dead (floor + rounds);;
      if dead : bool then newest_held floor rounds else Return (Some (floor + rounds))
    end.

  Definition pfa_rewind_to_held top :=
    floor <- !LoadFloor;;
    held <- newest_held floor (top - floor);;
    match held with None => Return top | Some version =>
      allowed <- readers_allow_rewind (S patience);;
      if allowed : bool then pfa_rewind version top;;; Return version else Return top
    end.

  (* ---- rebase.c ---- *)

  Definition debt_incur :=
    debt <- !LoadDebt;;
    if decide (debt ≤ 0)%Z then !Write (StoreDebt (debt + Z.of_nat rebase_debt)) else
    shift <- !LoadReserveShift;;
    !Write (StoreReserveShift (S shift `min` 31));;;
    !Write (StoreDebt 0).

  Definition pfa_rebase_retire version :=
    claimed <- (won <- head_claim_leaf version;;
                if won : bool then Return (Some version) else head_claim_idle);;
    match claimed with None => Return tt | Some top =>
      debt_incur;;;
      history <- !LoadHistory;;
      (if history : bool then pfa_history_collect top else Return tt);;;
      head_abandon top
    end.

  Definition pfa_rebase_leave version :=
    pfa_rebase_retire version;;;
    only <- (if decide (version = 0) then Return false else is_only_handle version);;
    claimed <- (if only : bool then head_claim_idle else Return None);;
    match claimed with None => pfa_handle_release version | Some top =>
      !StoreHandles version 0;;;
      top <- (if decide (top = version) then pfa_rewind_to_held top else Return top);;
      head_abandon top
    end.

  (* ---- edit.c, for one element ---- *)

  Definition release_if (consumed : bool) version :=
    if consumed then pfa_handle_release version else Return tt.

  Definition append_edit version index value :=
    trail_append (S version) index value;;;
    !StoreHandles (S version) 0;;;
    tidy_if_full (S version);;;
    !StoreHandles (S version) ONE_HANDLE;;;
    quick_limit_renew;;;
    !MakeHandle.

  Definition edit_copy (consumed for_space : bool) version index value :=
    out <- pfa_store_read version 0 array_length;;
    (if for_space then (if consumed then pfa_rebase_leave version else pfa_rebase_retire version)
     else release_if consumed version);;;
    Return (Copy (put out index value)).

  Definition edit_shared (consumed last : bool) version index value :=
    if negb could_fit_trail then edit_copy consumed true version index value else
    (history <- !LoadHistory;; if history : bool then Return tt else !InstallHistory);;;
    limit <- !LoadLimit;;
    if decide (limit < S version) then edit_copy consumed true version index value else
    writer <- (owns <- (if last then is_leaf version else Return false);;
               if owns : bool then Return true else head_claim version);;
    if negb writer then edit_copy consumed false version index value else
    append_edit version index value;;;
    (if last then !StoreHandles version 0 else release_if consumed version);;;
    Return (Version (S version)).

  Definition pfa_edit (consumed : bool) version index value :=
    last <- (if consumed then is_only_handle version else Return false);;
    edit_shared consumed last version index value.

  (* ---- quick.h ---- *)

  Definition quick_history version :=
    history <- !LoadHistory;;
    if history : bool then limit <- !LoadQuickLimit;; Return (bool_decide (version < limit))
    else Return false.

  Definition quick_append version index value :=
    trail_append (S version) index value;;;
    !StoreHandles (S version) ONE_HANDLE;;;
    !MakeHandle;;;
    Return (Version (S version)).

  (* The store is to the cell that was loaded, since version 0 never gets that far. *)
  Definition quick_consume_leaf version :=
    count <- !LoadRingHandles version;;
    if decide (count ≠ ONE_HANDLE) then Return false else
    leaf <- is_leaf version;;
    if leaf : bool then !StoreHandles version 0;;; Return true else Return false.

  (* ---- src/array/get.c and src/array/set.c ---- *)

  Definition pfa_get version index :=
    x <- !LoadValue index;;
    hit <- is_leaf version;;
    if hit : bool then Return (Element x)
    else x <- pfa_store_get version index;; Return (Element x).

  Definition pfa_set version index value :=
    writer <- (quick <- quick_history version;;
               if quick : bool then head_claim version else Return false);;
    if writer : bool then quick_append version index value else pfa_edit false version index value.

  Definition update_slowly version index value :=
    edit <- (quick <- quick_history version;;
             if quick : bool then is_only_handle version else Return true);;
    if edit : bool then pfa_edit true version index value
    else next <- pfa_set version index value;; pfa_handle_release version;;; Return next.

  Definition pfa_miss_update version index value :=
    quick <- quick_history version;;
    owns <- (if quick : bool then quick_consume_leaf version else Return false);;
    if owns : bool then quick_append version index value else update_slowly version index value.
End code.
