(* The proofs of Statements.v, from the closed forms of the two dynamics. *)
From PFA.Cost Require Export Statements.
From PFA.Cost Require Import Complete Span.

Lemma sign_starts_leaf δ a : default true (signs_of δ !! a) = starts_leaf (δ !! a).
Proof. unfold signs_of. rewrite lookup_fmap. by destruct (δ !! a). Qed.

Section evaluated.
  Context c δ p E (Hc : leaf_no_dearer c) (HE : evaluate c δ p = Some E).

  Let U := labels (final E).

  Lemma evaluated_is_runnable : runnable (signs_of δ) p.
  Proof.
    intros a. destruct (evaluate_entry c a p δ E HE) as [H _].
    unfold signs_of. rewrite lookup_fmap. by destruct (δ !! a).
  Qed.

  Lemma counted_is_early a :
    counted_gets a δ (final E) = when (starts_leaf (δ !! a)) (early a p).
  Proof.
    unfold counted_gets. destruct (evaluate_entry c a p δ E HE) as [Hs ->].
    destruct (δ !! a) as [[]|]; simpl; [lia|]. destruct (ever (makes a) p) eqn:Hm; simpl; [lia|].
    by destruct (unknown_is_unused a p Hs Hm).
  Qed.

  Lemma finished_signs T σ v : run (signs_of δ) p T σ (Return v) -> σ = signs_of (final E).
  Proof.
    intros H. apply map_eq. intros a. rewrite (run_signs a _ _ _ _ _ H).
    rewrite !(fun f Hf => schedule_ever f _ _ _ Hf (run_schedule _ _ _ _ _ H)) by done.
    unfold signs_of. rewrite !lookup_fmap. destruct (evaluate_entry c a p δ E HE) as [_ ->].
    by destruct (δ !! a) as [[]|], (ever (makes a) p).
  Qed.

  Lemma finished_work T σ v :
    run (signs_of δ) p T σ (Return v) ->
    trace_work c T +
    Σ a in U, when (starts_leaf (δ !! a)) (saving c a (early_in a T.*1) (ever (sets a) p)) =
    dearest c p.
  Proof.
    intros H. rewrite <- (run_work c U _ _ _ _ _ Hc H (final_covers _ _ _ _ HE)).
    rewrite (Nat.add_0_r (_ + _)). f_equal. apply sum_ext. intros a.
    by rewrite sign_starts_leaf, (schedule_ever _ _ _ _ eq_refl (run_schedule _ _ _ _ _ H)).
  Qed.

  Lemma finished_gets T σ v a :
    run (signs_of δ) p T σ (Return v) -> counted_gets a δ (final E) <= cheap_gets a T.
  Proof.
    intros H. rewrite counted_is_early, (run_cheap_gets a _ _ _ _ _ H), sign_starts_leaf.
    destruct (starts_leaf _); [|done]. by eapply schedule_early, run_schedule.
  Qed.

  Lemma finished_conservation T σ v :
    run (signs_of δ) p T σ (Return v) ->
    work E + Σ a in U, counted_gets a δ (final E) * get_gap c a =
    trace_work c T + Σ a in U, cheap_gets a T * get_gap c a.
  Proof.
    intros H. apply Nat.add_cancel_r with
      (Σ a in U, when (starts_leaf (δ !! a)) (when (ever (sets a) p) (set_gap c a))).
    rewrite <- !Nat.add_assoc, <- !sum_add. transitivity (dearest c p).
    - rewrite <- (evaluate_work c U p Hc δ E HE (final_covers _ _ _ _ HE)). f_equal.
      apply sum_ext. intros a. rewrite counted_is_early. by destruct (starts_leaf _).
    - rewrite <- (finished_work _ _ _ H). f_equal. apply sum_ext. intros a.
      rewrite (run_cheap_gets a _ _ _ _ _ H), sign_starts_leaf. by destruct (starts_leaf _).
  Qed.

  Lemma serial_runs side :
    exists T, run (signs_of δ) p T (signs_of (final E)) (Return (answer E)) /\
              T.*1 = serial side p.
  Proof.
    destruct (schedule_runs _ _ _ (serial_schedule side p) _ evaluated_is_runnable)
      as (T & σ & H & HT).
    exists T. by rewrite (evaluate_answer _ _ _ _ HE), <- (finished_signs _ _ _ H).
  Qed.

  Lemma serial_runs_cover Tl Tr σ v :
    run (signs_of δ) p Tl σ (Return v) -> Tl.*1 = serial true p ->
    run (signs_of δ) p Tr σ (Return v) -> Tr.*1 = serial false p ->
    work E <= trace_work c Tl + trace_work c Tr.
  Proof.
    intros Hl%finished_work El Hr%finished_work Er. rewrite El in Hl. rewrite Er in Hr.
    pose proof (final_covers _ _ _ _ HE) as HU. fold U in HU.
    pose proof (evaluate_work c U p Hc δ E HE HU) as Hwork.
    assert (Hs : forall a, exists k, scoped a k p) by (eexists; apply evaluated_is_runnable).
    pose proof (savings_are_bounded c U p Hc HU Hs).
    pose (lost side a :=
      when (starts_leaf (δ !! a)) (saving c a (early_in a (serial side p)) (ever (sets a) p))).
    enough (Σ a in U, lost true a + Σ a in U, lost false a <=
            Σ a in U, saving c a (all_gets a p) (ever (sets a) p) +
            Σ a in U, saved c a (δ !! a) p) by (unfold lost in *; lia).
    rewrite <- !sum_add. apply sum_le. intros a. pose proof (serial_schedules_cover a p).
    unfold lost, saving. destruct (starts_leaf _); simpl; nia.
  Qed.
End evaluated.

Theorem completeness_holds : completeness.
Proof.
  intros c δ p. split.
  - intros [E HE] T σ p1 o p2 H Hn.
    pose proof (run_runnable _ _ _ _ _ H (evaluated_is_runnable _ _ _ _ HE)) as Hp.
    by destruct (runnable_step _ _ _ _ Hp Hn) as (? & ? & -> & _).
  - intros Hsafe. apply scoped_is_evaluated. intros a. apply serials_are_enough. intros side.
    pose proof (safe_schedule a _ _ _ (serial_schedule side p) _ Hsafe) as H.
    unfold signs_of in H. rewrite lookup_fmap in H. by destruct (δ !! a).
Qed.

Theorem agreement_holds : agreement.
Proof.
  intros c δ p E T σ p' Hc HE H Hhalted.
  assert (p' = Return (answer E)) as ->.
  { rewrite (evaluate_answer _ _ _ _ HE), <- (schedule_value _ _ _ (run_schedule _ _ _ _ _ H)).
    destruct (finished_or_next p') as [|(o & p1 & Hn)]; [done|].
    pose proof (run_runnable _ _ _ _ _ H (evaluated_is_runnable _ _ _ _ HE)) as Hp.
    destruct (runnable_step _ _ _ _ Hp Hn) as (? & ? & Ho & _). by rewrite (Hhalted _ _ Hn) in Ho. }
  split_and!; [done|by eapply finished_signs|intros; by eapply finished_gets|].
  by eapply finished_conservation.
Qed.

Theorem work_bound_holds : work_bound.
Proof.
  intros c δ p E T σ p' Hc HE H.
  pose proof (run_runnable _ _ _ _ _ H (evaluated_is_runnable _ _ _ _ HE)) as Hp.
  destruct (schedule_runs _ _ _ (serial_schedule true p') _ Hp) as (T' & σ' & H' & _).
  pose proof (run_app _ _ _ _ _ _ _ _ H H') as Hall.
  pose proof (finished_conservation c δ p E Hc HE _ _ _ Hall) as Hsum.
  unfold trace_work in *. rewrite sum_list_with_app in Hsum.
  enough (Σ a in labels (final E), counted_gets a δ (final E) * get_gap c a <=
          Σ a in labels (final E), cheap_gets a (T ++ T') * get_gap c a) by lia.
  apply sum_le. intros a. by eapply Nat.mul_le_mono_r, finished_gets.
Qed.

Theorem tightness_holds : tightness.
Proof.
  intros c δ p E Hc HE.
  destruct (serial_runs c δ p E HE true) as (Tl & Hl & El).
  destruct (serial_runs c δ p E HE false) as (Tr & Hr & Er).
  pose proof (serial_runs_cover c δ p E Hc HE _ _ _ _ Hl El Hr Er).
  destruct (decide (trace_work c Tl <= trace_work c Tr)); [exists Tr|exists Tl];
    (split; [done|lia]).
Qed.

Theorem termination_holds : termination.
Proof.
  intros p. exists (tally (fun _ => 1) p).
  induction 1 as [|????????? ?%(next_tally (fun _ => 1))]; simpl; lia.
Qed.

Theorem exact_span_holds : exact_span.
Proof.
  intros c δ p E steps HE.
  rewrite (evaluate_answer _ _ _ _ HE), (evaluate_span _ _ _ _ HE). apply parallel_steps_finish.
Qed.
