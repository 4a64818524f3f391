(* One attempt to read an interior version: it is short, and right unless the epoch has moved. *)
From PFA.Store Require Export Logic.

Section knowledge.
  Context {T : tuning} {C : caller} (v : nat) (m : nat → nat) (E : nat).
  Implicit Types σ : state.

  (* The attempt began in epoch E. It is `unspoiled` while that lasts. *)
  Definition attempting σ := holder v m σ ∧ E ≤ epoch σ.
  Definition unspoiled σ := epoch σ = E.

  Record grown σ σ' : Prop := {
    grown_order : settled σ ≤ settled σ' ∧ peak σ ≤ peak σ' ∧ intact σ ≤ intact σ' ∧
                  chained σ ≤ chained σ' ∧ filed σ `min` peak σ ≤ filed σ' `min` peak σ';
    grown_index e : v < e ≤ intact σ → entry_index σ' e = entry_index σ e;
    grown_old e : v < e ≤ intact σ → entry_old σ' e = entry_old σ e;
    grown_link e : v < e ≤ chained σ → link_of σ' e = link_of σ e;
  }.

  Definition after σ σ' := unspoiled σ' → unspoiled σ ∧ grown σ σ'.

  Lemma grown_refl σ : grown σ σ.
  Proof. by split. Qed.

  Lemma grown_trans σ σ' σ'' : grown σ σ' → grown σ' σ'' → grown σ σ''.
  Proof.
    intros [? H1 H2 H3] [? H1' H2' H3']. split; [lia|..]; intros e ?.
    - rewrite H1', H1 by lia. done.
    - rewrite H2', H2 by lia. done.
    - rewrite H3', H3 by lia. done.
  Qed.

  Lemma attempting_sound σ :
    attempting σ → sound σ σ ∧ floor σ ≤ v ≤ kept σ ∧ meaning σ v = m.
  Proof.
    intros [[Hinv Hholds] _]. split_and!; [apply Hinv|by eapply holds_range..|apply Hholds].
  Qed.

  Lemma rely_after σ σ' : attempting σ → rely σ σ' → attempting σ' ∧ after σ σ'.
  Proof.
    intros [??] Hrely. destruct (keeps_advances _ _ _ _ _ Hrely) as (_ & ? & Hextends).
    assert (Hnow : attempting σ') by (split; [by eapply rely_holder|lia]). split; [done|].
    apply attempting_sound in Hnow as (_ & ? & _). unfold after, unspoiled. intros ?. split; [lia|].
    destruct Hextends as [? Hentries Hlinks]; [lia|].
    split; [done|intros; apply Hentries; lia..|intros; apply Hlinks; lia].
  Qed.

  (* ---- What an unspoiled attempt can know. None of it is lost as the store grows. ---- *)

  Definition has_entries σ a := a ≤ intact σ.
  Definition has_filed σ a := a ≤ filed σ `min` peak σ.
  Definition clean σ i a := a ≤ intact σ ∧ untouched (entry_index σ) i v a.
  Definition undoes σ i e := v < e ≤ intact σ ∧ entry_old σ e = m i.

  (* x is the answer, unless an entry up to a has yet to be undone. *)
  Definition pending σ i x a := a ≤ intact σ ∧ (untouched (entry_index σ) i v a → x = m i).

  Lemma grown_has_entries σ σ' a : grown σ σ' → has_entries σ a → has_entries σ' a.
  Proof. unfold has_entries. intros []. lia. Qed.
  Lemma grown_has_filed σ σ' a : grown σ σ' → has_filed σ a → has_filed σ' a.
  Proof. unfold has_filed. intros []. lia. Qed.
  Lemma grown_clean σ σ' i a : grown σ σ' → clean σ i a → clean σ' i a.
  Proof. intros [? Hindex _ _] [??]. split; [lia|]. intros e ?. rewrite Hindex by lia. auto. Qed.
  Lemma grown_undoes σ σ' i e : grown σ σ' → undoes σ i e → undoes σ' i e.
  Proof. intros [? _ Hold _] [??]. split; [lia|]. by rewrite Hold. Qed.
  Lemma grown_pending σ σ' i x a : grown σ σ' → pending σ i x a → pending σ' i x a.
  Proof.
    intros [? Hindex _ _] [? Hx]. split; [lia|]. intros ?. apply Hx. intros e ?.
    rewrite <-Hindex by lia. auto.
  Qed.

  Lemma clean_less σ i a b : clean σ i a → b ≤ a `max` v → has_entries σ b → clean σ i b.
  Proof. intros [_ Hnone] ??. split; [done|]. intros ??. apply Hnone. lia. Qed.

  Lemma clean_early σ i a : attempting σ → a ≤ v → clean σ i a.
  Proof. intros ([? _ _ _ _] & ? & _)%attempting_sound ?. split; [|intros ?]; lia. Qed.

  Lemma pending_more σ i x a b : pending σ i x a → a ≤ b → has_entries σ b → pending σ i x b.
  Proof. intros [_ Hx] ??. split; [done|]. intros Hnone. apply Hx. intros ??. apply Hnone. lia. Qed.

  Lemma pending_clean σ i x a : pending σ i x a → clean σ i a → x = m i.
  Proof. intros [_ ?] [_ ?]. auto. Qed.

  Lemma value_pending σ i : attempting σ → pending σ i (values σ i) (settled σ).
  Proof.
    intros (Hsound & ? & Hm)%attempting_sound. split; [destruct Hsound; lia|]. rewrite <-Hm.
    by apply values_right.
  Qed.

  Lemma old_pending σ e :
    attempting σ → v < e ≤ intact σ → pending σ (entry_index σ e) (entry_old σ e) (e - 1).
  Proof.
    intros (? & ? & Hm)%attempting_sound ?. split; [lia|]. rewrite <-Hm.
    apply old_right; [done|lia..].
  Qed.

  Lemma first_undoes σ i e :
    attempting σ → v < e ≤ intact σ → entry_index σ e = i → clean σ i (e - 1) → undoes σ i e.
  Proof. intros ?? <- ?. split; [done|]. eauto using pending_clean, old_pending. Qed.

  (* The head is loaded in σ1 and `filed` in σ2. *)
  Lemma head_then_filed σ σ1 σ2 :
    attempting σ1 → attempting σ2 → grown σ σ1 → grown σ1 σ2 →
    settled σ ≤ top σ1 ∧ top σ1 ≤ filed σ2 + TAIL ∧ has_entries σ2 (top σ1) ∧
    has_filed σ2 (filed σ2 `min` top σ1).
  Proof.
    intros ([? _ _ _ _] & _)%attempting_sound ([? _ _ _ _] & _)%attempting_sound.
    intros [? _ _ _] [? _ _ _].
    unfold has_entries, has_filed. lia.
  Qed.

  (* ---- Rules for programs that only load ---- *)

  Definition reads {A} (p : program A) cost σ (Q : A → state → Prop) :=
    safe p cost σ (λ x σ', rely σ σ' ∧ Q x σ').

  Lemma reads_return {A} (x : A) cost σ (Q : A → state → Prop) :
    attempting σ → Q x σ → reads (Return x) cost σ Q.
  Proof. intros [[??] _] ?. split; [by apply rely_refl|done]. Qed.

  Lemma reads_bind {A B} (p : program A) (k : A → program B) cost budget σ P Q :
    attempting σ → reads p cost σ P → cost ≤ budget →
    (∀ spare, budget = cost + spare → ∀ x σ', attempting σ' → after σ σ' → P x σ' →
       reads (k x) spare σ' Q) →
    reads (bind p k) budget σ Q.
  Proof.
    intros ??? Hk. eapply safe_bind; [done..|]. intros spare ? x σ' [??].
    destruct (rely_after σ σ'); [done..|]. eapply safe_last; [by apply Hk|done|].
    intros ?? [??]. eauto using rely_trans.
  Qed.

  Lemma reads_last {A} (p : program A) cost budget σ (P Q : A → state → Prop) :
    attempting σ → reads p cost σ P → cost ≤ budget →
    (∀ x σ', attempting σ' → after σ σ' → P x σ' → Q x σ') → reads p budget σ Q.
  Proof.
    intros ????. eapply safe_last; [done..|]. intros x σ' [??]. destruct (rely_after σ σ'); auto.
  Qed.

  Lemma reads_assoc {A B D} (p : program A) (k : A → program B) (l : B → program D) cost σ Q :
    reads (x <- p;; bind (k x) l) cost σ Q → reads (bind (bind p k) l) cost σ Q.
  Proof. apply safe_assoc. Qed.

  Lemma reads_load {B} (a : access B) σ : public_load a → reads (!a) 1 σ (λ x σ', x = reply a σ').
  Proof. apply safe_load. Qed.
End knowledge.

Create HintDb grow.
Global Hint Resolve grown_has_entries grown_has_filed grown_clean grown_undoes grown_pending : grow.
