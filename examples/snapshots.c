/* A bank whose auditors never see money in flight, and never hold up a transfer.
 *
 * The balances are in a cell. A transfer changes two of them, and publishes both at once. An audit
 * loads the current version and adds it up at leisure, with no lock, while transfers go on. */
#include "common/count.h"
#include "common/must.h"
#include "common/random.h"

#include <pthread.h>
#include <stdatomic.h>

PFA_DEFINE(balances, int64_t);

enum { ACCOUNTS = 10000, OPENING_BALANCE = 100, TOTAL = ACCOUNTS * OPENING_BALANCE, AUDITORS = 2 };

struct auditor {
    pthread_t thread;
    pfa_cell *bank;
    const atomic_bool *closed;
    size_t audits;
    size_t overtaken; /* audits during which a transfer made their version an old one */
    size_t wrong;
};

/* If the payer is short, this fails half way, and the cell keeps the version that it had. */
static pfa_status transfer(pfa_array *current, void *random)
{
    size_t payer = random_below(random, ACCOUNTS), payee = random_below(random, ACCOUNTS);
    int64_t amount = random_below(random, OPENING_BALANCE);
    balances draft = {*current};
    pfa_status status = balances_update(&draft, payee, balances_get(draft, payee) + amount);
    if (status == PFA_OK && balances_get(draft, payer) < amount)
        status = PFA_ECANCELED;
    if (status == PFA_OK)
        status = balances_update(&draft, payer, balances_get(draft, payer) - amount);
    *current = draft.raw;
    return status;
}

static void audit(struct auditor *auditor)
{
    balances snapshot = {pfa_cell_load(auditor->bank)};
    int64_t total = 0;
    for (size_t account = 0; account < ACCOUNTS; account++)
        total += balances_get(snapshot, account);
    auditor->audits++;
    auditor->overtaken += !balances_is_leaf(snapshot);
    auditor->wrong += total != TOTAL;
    balances_release(snapshot);
}

static void *keep_auditing(void *argument)
{
    struct auditor *auditor = argument;
    do
        audit(auditor);
    while (!atomic_load(auditor->closed));
    return NULL;
}

/* Returns how many were refused. */
static size_t make_transfers(pfa_cell *bank, size_t count)
{
    uint64_t random = 1;
    size_t refused = 0;
    for (size_t k = 0; k < count; k++) {
        pfa_status status = pfa_cell_modify(bank, transfer, &random);
        if (status == PFA_ECANCELED)
            refused++;
        else
            must(status);
    }
    return refused;
}

int main(int argc, char **argv)
{
    size_t count = count_argument(
        argc, argv, "Usage: snapshots [N]\nMakes N transfers while other threads audit the total.",
        1000000, 1000000000);
    balances opening = balances_new(ACCOUNTS, OPENING_BALANCE);
    pfa_cell *bank = pfa_cell_new(opening.raw);
    must(bank ? PFA_OK : PFA_ENOMEM);
    balances_release(opening);

    atomic_bool closed = false;
    struct auditor auditors[AUDITORS];
    for (size_t k = 0; k < AUDITORS; k++) {
        auditors[k] = (struct auditor){.bank = bank, .closed = &closed};
        if (pthread_create(&auditors[k].thread, NULL, keep_auditing, &auditors[k]) != 0)
            errx(EXIT_FAILURE, "cannot start a thread");
    }
    size_t refused = make_transfers(bank, count), audits = 0, overtaken = 0, wrong = 0;
    atomic_store(&closed, true);
    for (size_t k = 0; k < AUDITORS; k++) {
        pthread_join(auditors[k].thread, NULL);
        audits += auditors[k].audits;
        overtaken += auditors[k].overtaken;
        wrong += auditors[k].wrong;
    }
    pfa_cell_free(bank);

    printf("transfers: %zu\nrefused half way: %zu\n", count, refused);
    printf("audits: %zu\novertaken by a transfer: %zu\nwrong totals: %zu\n", audits, overtaken,
           wrong);
    must_flush();
    return wrong ? EXIT_FAILURE : EXIT_SUCCESS;
}
