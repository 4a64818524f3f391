(* Finite sums. *)
From PFA.Cost Require Export Program.

Section sums.
  Context {A : Type}.
  Implicit Types (f g : A -> nat) (l k : list A).

  Lemma sum_le f g l : (forall x, f x <= g x) -> sum_list_with f l <= sum_list_with g l.
  Proof. intros H. induction l as [|x l IH]; simpl; [|specialize (H x)]; lia. Qed.

  Lemma sum_ext f g l : (forall x, f x = g x) -> sum_list_with f l = sum_list_with g l.
  Proof. intros H. induction l; simpl; congruence. Qed.

  Lemma sum_add f g l : Σ x in l, (f x + g x) = sum_list_with f l + sum_list_with g l.
  Proof. induction l; simpl; lia. Qed.

  Lemma sum_zero f l : (forall x, x ∈ l -> f x = 0) -> sum_list_with f l = 0.
  Proof. rewrite <- Forall_forall. induction 1; simpl; lia. Qed.

  Lemma sum_support f l k :
    NoDup l -> NoDup k -> (forall x, f x <> 0 -> x ∈ l /\ x ∈ k) ->
    sum_list_with f l = sum_list_with f k.
  Proof.
    intros Hl Hk H.
    assert (Hfilter : forall l, sum_list_with f l = sum_list_with f (filter (fun x => f x <> 0) l)).
    { intros m. induction m; [done|]. rewrite filter_cons. case_decide; simpl; lia. }
    rewrite (Hfilter l), (Hfilter k).
    assert (Hsame : filter (fun x => f x <> 0) l ≡ₚ filter (fun x => f x <> 0) k).
    { apply NoDup_Permutation; [by apply NoDup_filter..|].
      intros x. rewrite !elem_of_list_filter. naive_solver. }
    induction Hsame; simpl; lia.
  Qed.

  Lemma sum_single `{EqDecision A} f l y :
    NoDup l -> y ∈ l -> (forall x, x <> y -> f x = 0) -> sum_list_with f l = f y.
  Proof.
    intros Hl Hy H. rewrite (sum_support f l [y]); [simpl; lia|done|apply NoDup_singleton|].
    intros x Hx. destruct (decide (x = y)); set_solver.
  Qed.
End sums.
