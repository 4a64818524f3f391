(* Cutting dead versions off the top. Each raise of the epoch lets the ghost bounds fall. *)
From PFA.Store Require Export Claiming.

Section rewinding.
  Context {T : tuning} {C : caller} (held v : nat).
  Implicit Types (f : fields) (g : ghost) (σ : state).
  Notation turn := (turn held).

  Lemma all_dead_safe K f g rounds : ∀ from σ, turn K f g σ →
    (∀ u, v < u ≤ from → holders σ u = []) →
    safe (all_dead from rounds) rounds σ (λ dead σ',
      turn K f g σ' ∧ (dead = true → ∀ u, v < u ≤ from + rounds → holders σ' u = [])).
  Proof.
    induction rounds as [|rounds IH]; intros from σ ? Hbelow; cbn [all_dead];
      [expose; auto with lia|].
    run (by eapply is_dead_safe). intros [] σ1 (? & ? & ?); [|done]. run (apply IH; [done|]).
    - intros u ?. destruct (decide (u = S from)) as [->|]; [auto|].
      eapply turn_unheld; [|done|apply Hbelow; lia]. done.
    - intros dead σ2 [? Hdead]. split; [done|]. intros ? u ?. apply Hdead; [done|lia].
  Qed.

  Lemma level_values K f M n k last σ i : turn K f (level M n k last) σ → values f i = M n i.
  Proof. intros [_ _ _ _ Hvalues]%turn_sound. apply Hvalues. intros ?. cbn. lia. Qed.

  (* Seeing no pin allows three raises. *)
  Lemma readers_allow_rewind_safe K f M n k last tries : ∀ σ,
    turn K f (level M n k last) σ → floor f ≤ v ≤ n → (∀ u, v < u ≤ n → holders σ u = []) →
    safe (readers_allow_rewind tries) tries σ (λ allowed,
      turn K f (if allowed : bool then Build_ghost M v n n n k k (epoch f + 3)
                else level M n k last)).
  Proof.
    induction tries as [|tries IH]; intros σ ?? Hdead; [done|]. split; [lia|]. intros σ1 ?.
    split; [done|].
    assert (Hturn : turn K f (level M n k last) σ1) by (by eapply rely_turn).
    assert (Hdead1 : ∀ u, v < u ≤ n → holders σ1 u = []) by eauto using turn_unheld.
    cbn [bind reply]. case_decide.
    - pose proof (turn_sound _ _ _ _ _ Hturn) as Hsound.
      destruct (turn_change held K f (level M n k last) f
                  (Build_ghost M v n n n k k (epoch f + 3)) σ1); auto.
      + pose proof Hsound as [Horder ??? _]. cbn in Horder. split; [bounds; lia|done..|].
        intros i. by apply (values_right _ _ _ _ Hsound).
      + done.
      + done.
      + bounds. intros u ??. split_and!; try done; [lia|]. apply Nat.nlt_ge. auto with lia.
      + eexists. split_and!; [|done..]. destruct Hturn as [_ _ <- _ _ _]. by destruct σ1 as [[]].
    - exists σ1. split_and!; [done|apply keeps_refl, Hturn|]. rewrite Nat.sub_succ, Nat.sub_0_r.
      by apply IH.
  Qed.

  Lemma restore_values_safe K M n k last rounds : ∀ f σ,
    turn K f (Build_ghost M v n n n k k last) σ → v + rounds ≤ n →
    (∀ i, values f i = M (v + rounds) i) →
    safe (restore_values v rounds) (3 * rounds) σ (λ _ σ', ∃ f',
      turn K f' (Build_ghost M v n n n k k last) σ' ∧ filed f' = filed f ∧ epoch f' = epoch f ∧
      ∀ i, values f' i = M v i).
  Proof.
    induction rounds as [|rounds IH]; intros f σ Hturn ? Hnow; cbn [restore_values].
    { rewrite Nat.add_0_r in Hnow. by exists f. }
    load_field. load_field. rewrite Nat.add_succ_r in Hnow. set (e := S (v + rounds)) in *.
    destruct (turn_sound _ _ _ _ _ Hturn) as [Horder Htrail ?? Hvalues].
    assert (floor f ≤ v) by apply Horder.
    next (eapply (turn_write _ _ (Build_ghost M v n n n k k last)); try done; [|by left]).
    { split; [done..|]. intros i Hnone. cbn. rewrite put_other; [by apply Hvalues|].
      apply not_eq_sym, Hnone. cbn. lia. }
    run (eapply IH; [done|lia|]); [|done]. intros i. cbn.
    destruct (Htrail e) as [Hold Hothers]; [cbn; lia|]. replace (v + rounds) with (e - 1) by lia.
    unfold put. case_decide; [by subst|]. rewrite Hnow. by apply Hothers.
  Qed.

  Lemma unfile_entries_safe K M k last rounds : ∀ f σ,
    turn K f (Build_ghost M v v v k (v + rounds) k last) σ →
    safe (unfile_entries v rounds) (3 * rounds) σ (λ _ σ', ∃ f',
      turn K f' (Build_ghost M v v v k v k last) σ' ∧ filed f' = filed f ∧ epoch f' = epoch f).
  Proof.
    induction rounds as [|rounds IH]; intros f σ Hturn; cbn [unfile_entries].
    { rewrite Nat.add_0_r in Hturn. by exists f. }
    load_field. load_field. rewrite Nat.add_succ_r in Hturn.
    destruct (turn_sound _ _ _ _ _ Hturn) as [Horder ? Hlinks Hlogs ?].
    cbn in Horder, Hlinks, Hlogs.
    next (eapply (turn_write _ _ (Build_ghost M v v v k (v + rounds) k last)); try done;
      [|by left]).
    { split; [bounds; lia|done..| |done]. eapply logs_unfile; [done|cbn; lia|apply Hlinks; lia]. }
    by run (by eapply IH).
  Qed.

  Lemma pfa_rewind_safe K f M n σ :
    turn K f (Build_ghost M v n n n (filed f) (filed f) (epoch f + 3)) σ →
    n < filed f + TAIL → (∀ i, values f i = M n i) →
    safe (pfa_rewind v n) (6 * slots + 15) σ (λ _, ready held K M v).
  Proof.
    intros Hturn ? Hnow. unfold pfa_rewind, raise_epoch, pfa_log_unfile.
    assert (v ≤ n < v + slots ∧ filed f ≤ n) as Hrange.
    { destruct (turn_sound _ _ _ _ _ Hturn) as [Horder]. cbn in Horder. lia. }
    run (eapply restore_values_safe; [done|lia|by replace (v + (n - v)) with n by lia]).
    clear Hturn Hnow. intros _ σ1 (f1 & Hturn & Hfiled & Hepoch & ?).
    rewrite <-Hfiled, <-Hepoch in *.
    clear f Hfiled Hepoch. set (k := filed f1) in *. set (last := epoch f1 + 3) in *. load_field.
    next (eapply (turn_bound _ _ (Build_ghost M v v n n k k last));
      [done..|bounds; lia|by right|by left]).
    next (eapply (turn_bound _ _ (Build_ghost M v v n n k k last));
      [done..|bounds; lia|by left|by left]).
    load_field. destruct (decide (v < k)).
    - next (eapply (turn_bound _ _ (Build_ghost M v v v k k k last));
        [done..|bounds; lia|by left|by left]).
      load_field. bounds. rewrite decide_True by done. load_field. bounds. fold k.
      run (eapply unfile_entries_safe; by replace (v + (k - v)) with k by lia).
      clear Hturn. intros _ σ2 (f2 & Hturn & Hfiled & Hepoch). cbn in Hfiled, Hepoch.
      next (eapply (turn_bound _ _ (Build_ghost M v v v k v k last));
        [done..|bounds; lia|by left|by left]).
      run (by eapply quick_limit_renew_safe). clear Hturn. intros _ σ3 (quick & Hturn & Hquick).
      cbn in Hquick. load_field.
      next (eapply (turn_bound _ _ (level M v v last)); [done..|bounds; lia|by left|by left]).
      run (eapply (debt_repay_safe held _ K M v); eexists _, last; split; [exact Hturn|]);
        [bounds; lia|done].
    - next (eapply (turn_bound _ _ (level M v k last)); [done..|bounds; lia|by left|by left]).
      load_field. bounds. rewrite decide_False by done.
      run (eapply (debt_repay_safe held _ K M v); eexists _, last; split; [exact Hturn|]);
        [bounds; lia|done].
  Qed.
End rewinding.

Section deciding.
  Context {T : tuning} {C : caller} (v : nat).
  Implicit Types (f : fields) (g : ghost) (σ : state).
  Notation turn := (turn v).

  Lemma head_claim_safe m K σ : waiting v m K σ → is_counted K = true →
    safe (head_claim v) (7 * slots + patience + 20) σ
      (λ won σ', if won : bool then claimed v m K v σ' else holder v m σ').
  Proof.
    intros ? Hcounted. unfold head_claim, pfa_rewind_try.
    run (by eapply head_claim_leaf_safe). intros [] σ1 ?; [done|].
    run (by eapply head_claim_idle_safe). intros [n|] σ2 Hclaimed; [|by eapply waiting_holder].
    case_decide; [by subst|]. destruct Hclaimed as (M & (f & last & Hturn & ?) & ?).
    assert (floor f ≤ v ≤ n).
    { apply (turn_held _ _ _ _ _ _ Hturn), (counted_held _ given). by apply Hturn. }
    assert (n < floor f + slots).
    { destruct (turn_sound _ _ _ _ _ Hturn) as [Horder]. apply Horder. }
    assert (Habandon : ∀ spare σ', 1 ≤ spare → turn K f (level M n (filed f) last) σ' →
      safe (head_abandon n;;; Return false) spare σ'
        (λ won σ', if won : bool then claimed v m K v σ' else holder v m σ')).
    { intros. run (apply (head_abandon_safe v m K); exists M; split; [by exists f, last|done]).
      intros _ ? Hholder. by apply Hholder. }
    pose proof (λ i, level_values _ _ _ _ _ _ _ _ i Hturn).
    run (eapply (all_dead_safe v v); [done|lia]).
    intros [] σ3 [? Hdead]; [|apply Habandon; [lia|done]].
    run (eapply (readers_allow_rewind_safe v v); [done..|intros; apply Hdead; [done|lia]]).
    intros [] σ4 ?; [|apply Habandon; [lia|done]].
    run (by eapply pfa_rewind_safe). intros _ σ5 ?. by exists M.
  Qed.

  Lemma newest_held_safe K f g n rounds : ∀ σ, turn K f g σ →
    (∀ u, floor f + rounds ≤ u ≤ n → holders σ u = []) →
    safe (newest_held (floor f) rounds) rounds σ (λ held σ', turn K f g σ' ∧
      ∀ w, held = Some w → floor f ≤ w < floor f + rounds ∧ ∀ u, w < u ≤ n → holders σ' u = []).
  Proof.
    induction rounds as [|rounds IH]; intros σ Hturn Habove; cbn [newest_held]; [done|].
    run (by eapply is_dead_safe). intros dead σ1 (? & ? & ?).
    assert (∀ u, floor f + rounds < u ≤ n → holders σ1 u = []).
    { intros u ?. apply (turn_unheld _ _ _ _ _ _ _ Hturn); [done|apply Habove; lia]. }
    destruct dead; [|split; [done|intros ? [= <-]; auto with lia]]. run (apply IH; [done|]).
    - intros u ?. destruct (decide (u = floor f + rounds)) as [->|]; auto with lia.
    - intros held σ2 [? Hheld]. split; [done|]. intros w [??]%Hheld. auto with lia.
  Qed.

  Lemma pfa_rewind_to_held_safe m K n σ : claimed v m K n σ → holders σ n = [] →
    safe (pfa_rewind_to_held n) (7 * slots + patience + 17) σ (λ top, claimed v m K top).
  Proof.
    intros (M & (f & last & Hturn & ?) & ?) ?. unfold pfa_rewind_to_held.
    assert (floor f ≤ n < floor f + slots) by (split; apply (turn_sound _ _ _ _ _ Hturn)).
    pose proof (λ i, level_values _ _ _ _ _ _ _ _ i Hturn).
    run (by eapply turn_load). intros ? σ1 (Hturn1 & ? & ->). cbn [reply].
    rewrite (turn_fields _ _ _ _ _ Hturn1). run (eapply (newest_held_safe _ _ _ n); [done|]).
    { intros u ?. replace u with n by lia. by apply (turn_unheld _ _ _ _ _ _ _ Hturn). }
    intros [w|] σ2 [? Hheld]; [|exists M; split; [by exists f, last|done]].
    destruct (Hheld w); [done|].
    run (eapply (readers_allow_rewind_safe v w); [done|lia|done]).
    intros [] σ3 ?; [|exists M; split; [by exists f, last|done]].
    run (by eapply pfa_rewind_safe). intros _ σ4 ?. by exists M.
  Qed.

  Lemma pfa_rebase_leave_safe m σ : owns = true → holder v m σ →
    safe (pfa_rebase_leave v) (8 * slots + patience + 36) σ (λ _ _, True).
  Proof.
    intros ??. unfold pfa_rebase_leave. run (by eapply pfa_rebase_retire_safe). intros _ σ1 ?.
    case_decide; [by run (by eapply pfa_handle_release_safe)|].
    run (by eapply is_only_handle_safe).
    intros [] σ2 [??]; [|by run (by eapply pfa_handle_release_safe)].
    run (apply (head_claim_idle_safe v m (Build_grip true true None false false)), holder_waiting;
      auto; done).
    intros [top|] σ3 ?; [|by run (eapply pfa_handle_release_safe; eauto using waiting_holder)].
    run (by eapply claimed_drop). intros _ σ4 [??].
    case_decide; [subst top|by run (by eapply head_abandon_safe)].
    run (by eapply pfa_rewind_to_held_safe). intros top σ5 ?. by run (by eapply head_abandon_safe).
  Qed.
End deciding.
