/* See repl.h. On a terminal libedit supplies the lines of standard input, to `read` as well. */
#include "repl.h"

#include "parallel/future.h"
#include "parallel/task.h"
#include "text/print.h"
#include "text/read.h"

#include <errno.h>
#include <histedit.h>
#include <locale.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

enum { HISTORY_LINES = 1000 };

/* Under the lock of standard input. */
static struct {
    EditLine *editor;
    History *history;
    bool continues_form;
} terminal;

bool is_on_terminal(void)
{
    return isatty(STDIN_FILENO) && isatty(STDOUT_FILENO);
}

static const char *prompt(EditLine *editor UNUSED)
{
    return terminal.continues_form ? "  " : "> ";
}

static const char *next_edited_line(struct port *port, size_t *length)
{
    int count = 0;
    flush_output(stdout);
    terminal.continues_form = port->within_form;
    const char *line = el_gets(terminal.editor, &count);
    if (!line)
        return count < 0 && errno == EINTR ? "" : NULL;
    *length = strlen(line);
    if (line[strspn(line, " \t\r\n")])
        history(terminal.history, &(HistEvent){0}, H_ENTER, line);
    return line;
}

/* A second interrupt, before the first is heeded, ends the program. */
static void on_interrupt(int number)
{
    if (is_interrupted()) {
        signal(number, SIG_DFL);
        raise(number);
    }
    set_shared_bits(&attention, ATTENTION_INTERRUPT);
}

static void start_editing(struct port *input)
{
    setlocale(LC_CTYPE, "");
    terminal.editor = el_init("pfa-lisp", stdin, stdout, stderr);
    terminal.history = history_init();
    if (!terminal.editor || !terminal.history)
        die("out of memory");
    history(terminal.history, &(HistEvent){0}, H_SETSIZE, HISTORY_LINES);
    el_set(terminal.editor, EL_HIST, history, terminal.history);
    el_set(terminal.editor, EL_PROMPT, prompt);
    el_set(terminal.editor, EL_EDITOR, "emacs");
    el_set(terminal.editor, EL_SIGNAL, 1);
    el_source(terminal.editor, NULL);
    input->next_line = next_edited_line;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt}, NULL);
    printf("pfa-lisp %s. Leave with (quit) or Ctrl-D.\n", pfa_version());
}

static void start_line(struct thread *self, void *argument)
{
    struct port *output = argument;
    if (output->column > 0)
        write_bytes(self, output, "\n", 1);
}

static void drop_line(struct thread *self, void *argument)
{
    struct port *input = argument;
    while (input->next != input->end && take_byte(self, input) != '\n') {
    }
}

enum stage { READING, RUNNING_FORM, ENDED };

/* As in the Report, it reads the port that rds chose, and goes back to standard input after it. */
static void take_turn(struct thread *self, void *argument)
{
    enum stage *stage = argument;
    struct port *input = selected_port(self, INPUT), *output = object_of(known[STANDARD_OUTPUT]);
    value form = read_source(self, input);
    *stage = form == UNBOUND && from_object(input) == known[STANDARD_INPUT] ? ENDED : RUNNING_FORM;
    if (form == UNBOUND) {
        set_variable(self, known[SELECTED_INPUT], NIL);
        return;
    }
    value *result = keep(self, eval(self, form));
    with_port(self, output, start_line, output);
    print_to_port(self, output, *result, ESCAPED, "\n");
    self->top = result;
    report_unnoticed_failures(self);
}

/* An interrupt stops every thread, so it stands until they have ended. */
static void end_interrupt(void)
{
    while (!wait_for_threads()) {
        world_leave();
        usleep(1000);
        world_enter();
    }
    clear_shared_bits(&attention, ATTENTION_INTERRUPT);
    putchar('\n');
}

static void recover(struct thread *self, bool was_reading)
{
    struct port *input = selected_port(self, INPUT), *output = object_of(known[STANDARD_OUTPUT]);
    bool was_interrupted = is_interrupted();
    if (was_interrupted)
        end_interrupt();
    with_port(self, output, start_line, output);
    if (!was_interrupted || !was_reading)
        report_failure(self, self->failure);
    if (was_interrupted || was_reading)
        with_port(self, input, drop_line, input);
    if (input->direction == CLOSED)
        set_variable(self, known[SELECTED_INPUT], NIL);
}

void run_repl(struct thread *self)
{
    if (is_on_terminal())
        start_editing(object_of(known[STANDARD_INPUT]));
    for (enum stage stage = READING; stage != ENDED;) {
        stage = READING;
        if (!attempt(self, take_turn, &stage))
            recover(self, stage == READING);
    }
    if (terminal.editor)
        putchar('\n');
}
