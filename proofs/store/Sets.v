(* Whole sets and updates, by every path: quick or not, in the trail or in a copy. *)
From PFA.Store Require Export Gets Rewinding.

Section sets.
  Context {T : tuning} {C : caller} (v : nat) (m : nat → nat) (i x : nat).
  Context (given_not_me : given ≠ me).
  Implicit Types (f : fields) (σ : state).
  Notation holder := (holder v m).
  Notation claimed := (claimed v m).

  Definition made result σ :=
    match result with
    | Version w => holds σ me w (put m i x)
    | Copy elements => same_elements elements (put m i x)
    | _ => False
    end.

  (* A borrowed handle is still good afterwards. *)
  Definition edited (consumed : bool) result σ := made result σ ∧ (consumed = false → holder σ).

  Lemma keeping_made {A} result (p : program A) cost σ Q :
    made result σ → safe p cost σ Q → safe p cost σ (λ y σ', Q y σ' ∧ made result σ').
  Proof.
    apply safe_frame. destruct result; cbn; auto.
    intros σ1 σ2 [?|?]; eapply keeps_holds; eauto; cbn; auto.
  Qed.

  (* The limit may be loaded long before the claim, since the floor never falls. *)
  Definition fits σ := S v < floor σ + slots.

  Lemma keeping_fits {A} (p : program A) cost σ Q :
    fits σ → safe p cost σ Q → safe p cost σ (λ y σ', Q y σ' ∧ fits σ').
  Proof.
    apply safe_frame. unfold fits. intros σ1 σ2 [[? _]%keeps_advances|[? _]%keeps_advances]; lia.
  Qed.

  Lemma limit_fits σ : invariant σ → v < limit σ → fits σ.
  Proof. intros [[Horder]]. unfold fits. lia. Qed.

  (* quick_limit falls in a rewind, but never so far as to matter to a version that is held. *)
  Lemma quick_limit_fits σ : holder σ → v < quick_limit σ → fits σ ∧ S v < filed σ + TAIL.
  Proof.
    intros [Hinv Hholds]. destruct (holds_range _ _ _ _ Hinv Hholds), Hinv as [[Horder]].
    pose proof tail_is_plural. unfold fits. lia.
  Qed.

  Lemma claimed_unpack K σ : claimed K v σ → fits σ → ∃ M f last,
    turn v (with_born K (Some (S v, false))) f (level M v (filed f) last) σ ∧
    v < filed f + TAIL ∧ M v = m ∧ floor f ≤ v ∧ S v < floor f + slots.
  Proof.
    unfold fits. intros (M & (f & last & Hturn & ?) & ?). rewrite (turn_fields _ _ _ _ _ Hturn).
    exists M, f, last. destruct (turn_sound _ _ _ _ _ Hturn) as [[[? _] _]].
    split_and!; [apply turn_conceive; [done|cbn; lia]|done..].
  Qed.

  (* ---- In the trail ---- *)

  Lemma quick_append_safe K M f last σ :
    turn v (with_born K (Some (S v, false))) f (level M v (filed f) last) σ → has_trail K = true →
    M v = m → floor f ≤ v → S v < floor f + slots → S v < filed f + TAIL →
    safe (quick_append v i x) 7 σ (λ result σ', made result σ' ∧ (is_counted K = true → holder σ')).
  Proof.
    intros Hturn ? Hm ???. unfold quick_append.
    run (eapply trail_append_safe; [done..|lia|done]). clear Hturn.
    intros _ σ1 (f1 & Hturn & Hfiled & ?).
    rewrite <-Hfiled in *. next (eapply turn_count; [done..|lia|lia]).
    run (eapply (make_handle_safe v m); [by eexists f1, last|done|by rewrite put_other by lia|lia]).
    intros _ σ4 [Hholds Hwaiting]. rewrite put_same, Hm in Hholds. split; [done|].
    intros Hcounted. by apply (waiting_holder _ _ _ _ (Hwaiting Hcounted)).
  Qed.

  Lemma append_edit_safe K σ : claimed K v σ → fits σ → has_trail K = true → is_counted K = true →
    safe (append_edit v i x) (slots + 9 * TAIL + 19) σ
      (λ _ σ', made (Version (S v)) σ' ∧ waiting v m (with_born K None) σ').
  Proof.
    intros ????. unfold append_edit.
    destruct (claimed_unpack K σ) as (M & f & last & Hturn & ? & Hm & ? & ?); [done..|].
    run (by eapply trail_append_safe). clear Hturn. intros _ σ1 (f1 & Hturn & Hfiled & ?).
    rewrite <-Hfiled in Hturn.
    next (eapply turn_count; [done..|lia|lia]).
    run (by eapply tidy_if_full_safe). clear Hturn. intros _ σ3 (f3 & last3 & Hturn & ?).
    assert (floor f3 ≤ S v < floor f3 + slots) by (split; apply (turn_sound _ _ _ _ _ Hturn)).
    next (eapply turn_count; [done..|lia|lia]).
    run (by eapply quick_limit_renew_safe). clear Hturn. intros _ σ5 (quick & Hturn & _).
    run (eapply (make_handle_safe v m);
           [eexists _, last3; split; [exact Hturn|done]|done|by rewrite put_other by lia|lia]).
    intros _ σ4 [Hholds Hwaiting]. rewrite put_same, Hm in Hholds. split; [done|by apply Hwaiting].
  Qed.

  (* ---- In a copy ---- *)

  Lemma release_if_safe consumed σ : (consumed = true → owns = true) → holder σ →
    safe (release_if consumed v) 5 σ (λ _ σ', consumed = false → holder σ').
  Proof.
    intros ??. unfold release_if. destruct consumed; [|by expose].
    by run (eapply pfa_handle_release_safe; eauto).
  Qed.

  Definition copy_steps := 86 * array_length + 10 * TAIL + 8 * slots + patience + 132.

  Lemma edit_copy_safe consumed for_space σ : (consumed = true → owns = true) → holder σ →
    safe (edit_copy consumed for_space v i x) copy_steps σ (edited consumed).
  Proof.
    intros ??. unfold edit_copy, copy_steps.
    assert (read_steps array_length = 86 * array_length + 10 * TAIL + 96).
    { unfold read_steps, attempt_steps. rewrite decide_True by apply slots_linear. lia. }
    run (by apply pfa_store_read_safe). intros out σ1 [? Hout].
    apply (safe_bind _ _ (8 * slots + patience + 36) _ _ (λ _ σ', consumed = false → holder σ'));
      [|lia|].
    { destruct for_space; [destruct consumed|by run (by apply release_if_safe)].
      - by run (eapply pfa_rebase_leave_safe; eauto).
      - by run (by apply pfa_rebase_retire_safe). }
    intros ?? _ σ2 ?. split; [|done].
    intros j ?. unfold put. case_decide; [done|]. apply Hout. lia.
  Qed.

  (* ---- Choosing ---- *)

  Lemma install_history_safe only σ : waiting v m (Build_grip true only None false false) σ →
    safe (history <- !LoadHistory;; if history : bool then Return tt else !InstallHistory) 2 σ
      (λ _, waiting v m (Build_grip true only None true false)).
  Proof.
    intros ?. run (eapply waiting_load; [done|public]). intros [] σ1 [Hwaiting ?].
    { destruct Hwaiting as [? [????] ???]. by repeat (split; try done). }
    eapply safe_last; [apply safe_once|spend|exact (λ _ _ H, H)]. intros σ2 Hrely. split; [done|].
    destruct (rely_waiting _ _ _ _ _ Hrely Hwaiting) as [Hinv [????] ???].
    assert (Hguarantee : guarantee σ2 (set_extras σ2 (pins σ2) true (pinners σ2))).
    { apply guarantee_extras; [done|apply Hinv|done..]. }
    eexists. split_and!; [|done|]; [done|]. split; try done. apply Hguarantee.
  Qed.

  Definition edit_steps := copy_steps + 7 * slots + patience + 25.

  Lemma edit_shared_safe consumed last σ :
    (consumed = true → owns = true) → (last = true → consumed = true) →
    waiting v m (Build_grip true last None false false) σ →
    safe (edit_shared consumed last v i x) edit_steps σ (edited consumed).
  Proof.
    intros ? Hlast ?. unfold edit_shared, edit_steps.
    set (K := Build_grip true last None true false).
    assert (Hcopy :
      copy_steps = 86 * array_length + 10 * TAIL + 8 * slots + patience + 132) by done.
    destruct (negb could_fit_trail); [by run (apply edit_copy_safe; eauto using waiting_holder)|].
    eapply safe_bind; [by apply install_history_safe|lia|cbv beta]. intros ?? _ σ1 ?.
    run (eapply waiting_load; [done|public]). intros ? σ2 [Hwaiting ->]. cbn [reply].
    case_decide; [by run (apply edit_copy_safe; eauto using waiting_holder)|].
    eapply (safe_bind _ _ (7 * slots + patience + 21)); [apply (keeping_fits _ _ _
      (λ won σ', if won : bool then claimed K v σ' else holder σ'))|lia|].
    { apply limit_fits; [apply Hwaiting|lia]. }
    { destruct last; [run (by eapply is_leaf_claims); intros [] σ3 ?; [done|]|];
        by run (by eapply head_claim_safe). }
    intros ?? [] σ3 [??]; cbn [negb]; [|by run (by apply edit_copy_safe)].
    run (by eapply append_edit_safe). intros _ σ4 [??]. destruct last.
    - run (eapply keeping_made, drop_safe; done). intros _ σ5 [_ ?]. split; [done|].
      by rewrite Hlast.
    - run (eapply keeping_made, release_if_safe; eauto using waiting_holder). by intros _ σ5 [??].
  Qed.

  Lemma pfa_edit_safe consumed σ : (consumed = true → owns = true) → holder σ →
    safe (pfa_edit consumed v i x) (edit_steps + 1) σ (edited consumed).
  Proof.
    intros ??. unfold pfa_edit. destruct consumed.
    - run (by eapply is_only_handle_safe). intros last σ1 [??].
      by run (apply edit_shared_safe; [done..|apply holder_waiting; auto; done]).
    - by run (apply edit_shared_safe; [done..|by apply holder_waiting]).
  Qed.

  Notation quick_grip only := (Build_grip true only None true true).

  Lemma quick_history_safe σ : holder σ →
    safe (quick_history v) 2 σ (λ quick σ',
      holder σ' ∧ (quick = true → waiting v m (quick_grip false) σ' ∧ fits σ')).
  Proof.
    intros ?. unfold quick_history. run (eapply holder_load; [done|public]).
    intros [] σ1 (? & _ & ?); [|done]. run (eapply holder_load; [done|public]).
    intros ? σ2 (Hholder & Hrely & ->). split; [done|].
    intros [??]%bool_decide_eq_true%quick_limit_fits; [|done]. split; [|done].
    apply holder_waiting; [done..|intros _; by apply Hrely|done].
  Qed.

  Lemma turn_quick K f g σ :
    turn v K f g σ → is_counted K = true → is_quick K = true → S v < filed f + TAIL.
  Proof. intros [_ _ <- _ [_ _ _ ?] _]. done. Qed.

  Definition set_steps := edit_steps + 7 * slots + patience + 23.

  Lemma pfa_set_safe σ : holder σ → safe (pfa_set v i x) set_steps σ (edited false).
  Proof.
    intros ?. unfold pfa_set, set_steps. assert (7 ≤ edit_steps) by (unfold edit_steps; lia).
    run (by apply quick_history_safe). intros [] σ1 [? Hquick]; [|by run (by apply pfa_edit_safe)].
    destruct Hquick; [done|]. run (apply keeping_fits; [done|]; by eapply head_claim_safe).
    intros [] σ2 [??]; [|by run (by apply pfa_edit_safe)].
    destruct (claimed_unpack (quick_grip false) σ2) as (M & f & last & Hturn & _ & ? & ? & ?);
      [done..|].
    run (eapply quick_append_safe; [done..|by eapply turn_quick]). intros ?? [??]. split; auto.
  Qed.

  Lemma update_slowly_safe σ :
    owns = true → holder σ → safe (update_slowly v i x) (set_steps + 8) σ made.
  Proof.
    intros ??. unfold update_slowly. assert (edit_steps ≤ set_steps) by (unfold set_steps; lia).
    apply (safe_bind _ _ 3 _ _ (λ _, holder)); [|lia|].
    { run (by apply quick_history_safe). intros [] σ1 [? _]; [|done].
      run (by eapply is_only_handle_safe). tauto. }
    intros ?? [] σ1 ?; [run (by apply pfa_edit_safe); by intros ?? []|].
    run (by apply pfa_set_safe). intros result σ2 [??].
    run (eapply keeping_made, pfa_handle_release_safe; eauto). by intros _ σ3 [_ ?].
  Qed.

  (* While version 0 is held, its slot in the ring is still as it was installed. *)
  Lemma ring_count_only σ : holder σ → handles σ (slot v) = ONE_HANDLE → holders σ v = [given].
  Proof.
    intros Hholder Hone. apply (only_handle v m); [done|]. unfold count_of, handles_of.
    case_decide as Hzero; [exfalso|done]. destruct Hholder as [Hinv Hholds].
    destruct (holds_range _ _ _ _ Hinv Hholds). unfold slot in Hone.
    rewrite Hzero, Nat.mod_0_l, (invariant_first _ Hinv) in Hone; lia.
  Qed.

  Lemma pfa_miss_update_safe σ : owns = true → holder σ →
    safe (pfa_miss_update v i x) (step_bound (Update i x)) σ made.
  Proof.
    intros ??. unfold pfa_miss_update, quick_consume_leaf, step_bound.
    assert (set_steps = 86 * array_length + 10 * TAIL + 22 * slots + 3 * patience + 180).
    { unfold set_steps, edit_steps, copy_steps. lia. }
    run (by apply quick_history_safe).
    intros [] σ1 [? Hquick]; [|by run (by apply update_slowly_safe)].
    destruct Hquick; [done|]. run (apply keeping_fits; [done|]; eapply waiting_load; [done|public]).
    intros ? σ2 [[Hwaiting ->] ?]. pose proof (waiting_holder _ _ _ _ Hwaiting eq_refl).
    case_decide; [by run (by apply update_slowly_safe)|].
    run (apply keeping_fits; [done|]; apply (is_leaf_claims v m (quick_grip true));
           [apply holder_waiting; [done|auto using ring_count_only|by apply Hwaiting..]|done]).
    intros [] σ3 [??]; [|by run (apply update_slowly_safe; eauto using waiting_holder)].
    destruct (claimed_unpack (quick_grip true) σ3) as (M & f & last & Hturn & _ & ? & ? & ?);
      [done..|].
    pose proof (turn_quick _ _ _ _ Hturn eq_refl eq_refl). run (by eapply turn_drop).
    intros _ σ4 [? _].
    run (eapply quick_append_safe; [eapply turn_conceive; [done|cbn; lia]|done..]). tauto.
  Qed.
End sets.
