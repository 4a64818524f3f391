#include "model/date.h"

#include "common/unicode.h"
#include "model/number.h"

#include <math.h>
#include <string.h>
#include <strings.h>
#include <time.h>

enum { DAY_SECONDS = 86400, FALSE_LEAP_DAY = 60, LAST_SERIAL = 2958465 };
enum { SERIAL_OF_1970 = 25569, SERIAL_OF_1904 = 1462 };

static int epoch_offset(enum epoch epoch)
{
    return epoch == EPOCH_1904 ? SERIAL_OF_1904 : 0;
}

/* Counts years from March, so that the leap day comes last. */
static int64_t first_of_month(int64_t year, int64_t month)
{
    enum { SERIAL_OF_YEAR_0 = -693899 };
    int64_t months = year * 12 + month - 3, y = months / 12;
    return SERIAL_OF_YEAR_0 + y * 365 + y / 4 - y / 100 + y / 400 + (months % 12 * 153 + 2) / 5;
}

double date_to_serial(enum epoch epoch, struct date date)
{
    int64_t first = first_of_month(date.year, date.month);
    return (double)(first - (first <= FALSE_LEAP_DAY) + date.day - 1 - epoch_offset(epoch));
}

bool date_from_serial(enum epoch epoch, double serial, struct date *date)
{
    if (serial < 0 || serial + epoch_offset(epoch) >= LAST_SERIAL + 1)
        return false;
    double day = floor(serial);
    *date = (struct date){1900 + (int)((day + epoch_offset(epoch)) / 365.2425), 14, 1};
    while (date_to_serial(epoch, *date) > MAX(day, 1 - (double)epoch))
        date->month--;
    date->day += (int)(day - date_to_serial(epoch, *date));
    date->year += (date->month + 11) / 12 - 1;
    date->month = (date->month + 11) % 12 + 1;
    return true;
}

double serial_now(enum epoch epoch)
{
    time_t now = time(NULL);
    struct tm local = {0};
    localtime_r(&now, &local);
    return (double)(now + local.tm_gmtoff) / DAY_SECONDS + SERIAL_OF_1970 - epoch_offset(epoch);
}

/* Part of a date: a number, or a month's name, which has no digits. */
struct field {
    int number, digits;
};

static bool read_month(const char **text, int *month)
{
    static const char *const names[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    size_t size = 0;
    while (is_letter((*text)[size]))
        size++;
    for (*month = 1; size >= 3 && *month <= 12; ++*month) {
        if (strncasecmp(*text, names[*month - 1], size) == 0) {
            *text += size;
            return true;
        }
    }
    return false;
}

static bool read_digits(const char **text, struct field *field)
{
    *field = (struct field){0};
    for (; is_digit(**text) && field->digits < 4; field->digits++)
        field->number = field->number * 10 + *(*text)++ - '0';
    return field->digits > 0 && !is_digit(**text);
}

static bool read_fields(const char **text, struct field fields[3])
{
    char gaps[2] = {0};
    bool named = false;
    for (int i = 0; i < 3; i++) {
        if (!read_digits(text, &fields[i])) {
            if (fields[i].digits || named || i == 2 || !read_month(text, &fields[i].number))
                return false;
            named = true;
        }
        size_t gap = i < 2 ? strspn(*text, named ? "-/., " : "-/.") : 0;
        if (i < 2 && (gap == 0 || gap > (named ? 2 : 1)) && (**text != ' ' || i > 0))
            return false;
        if (i < 2)
            gaps[i] = **text;
        *text += i < 2 ? MAX(gap, 1) : 0;
    }
    /* 1.2.10 is more likely a version than a date. */
    bool short_year = fields[0].digits < 4 && fields[2].digits < 4;
    bool padded = fields[0].digits == 2 && fields[1].digits == 2;
    return named ||
           (gaps[0] == gaps[1] && gaps[0] != ' ' && !(gaps[0] == '.' && short_year && !padded));
}

static bool read_date(const char **text, enum epoch epoch, enum date_order order, double *serial)
{
    struct field f[3];
    if (!read_fields(text, f))
        return false;
    struct date date = {f[0].number, f[1].number, f[2].number};
    if (f[0].digits != 4) {
        if (f[2].digits != 2 && f[2].digits != 4)
            return false;
        bool day_first = f[0].digits && (!f[1].digits || order == DAY_FIRST);
        int century = f[2].digits == 4 ? 0 : f[2].number < 30 ? 2000 : 1900;
        date = (struct date){f[2].number + century, f[day_first].number, f[!day_first].number};
    }
    struct date back;
    *serial = date_to_serial(epoch, date);
    return date.day > 0 && date_from_serial(epoch, *serial, &back) &&
           memcmp(&back, &date, sizeof date) == 0;
}

static bool read_time(const char **text, double *fraction)
{
    struct field hours, minutes;
    double seconds = 0;
    if (!read_digits(text, &hours) || *(*text)++ != ':' || !read_digits(text, &minutes))
        return false;
    if (**text == ':' && (++*text, !read_decimal(text, '.', &seconds)))
        return false;
    *text += strspn(*text, " ");
    if (strncasecmp(*text, "am", 2) == 0 || strncasecmp(*text, "pm", 2) == 0) {
        if (hours.number > 12)
            return false;
        hours.number = hours.number % 12 + ((**text | 0x20) == 'p' ? 12 : 0);
        *text += 2;
    }
    *fraction = ((hours.number * 60 + minutes.number) * 60 + seconds) / DAY_SECONDS;
    return minutes.digits == 2 && minutes.number < 60 && seconds < 60;
}

enum date_parts parse_date(const char *text, enum epoch epoch, enum date_order order,
                           double *serial)
{
    unsigned parts = HAS_NEITHER;
    text += strspn(text, " ");
    const char *at = text;
    if (read_date(&at, epoch, order, serial)) {
        parts = HAS_DATE;
        text = at + (*at == 'T' && at[1] ? 1 : strspn(at, " "));
    } else {
        *serial = 0;
    }
    if (*text) {
        double fraction = 0;
        if (!read_time(&text, &fraction))
            return HAS_NEITHER;
        *serial += fraction;
        parts |= HAS_TIME;
        text += *text == 'Z';
    }
    return text[strspn(text, " ")] ? HAS_NEITHER : (enum date_parts)parts;
}

bool print_date(struct buffer *out, enum epoch epoch, double serial, enum date_parts parts)
{
    const int64_t day = (int64_t)DAY_SECONDS * 1000;
    if (serial < 0 || serial > LAST_SERIAL)
        return false;
    int64_t total = llround(serial * (double)day), days = total / day;
    int time = (int)(total % day);
    struct date date;
    if (parts & HAS_DATE) {
        if (!date_from_serial(epoch, (double)days, &date) || date.day == 0)
            return false;
        buffer_printf(out, "%04d-%02d-%02d", date.year, date.month, date.day);
        if (parts == HAS_DATE && time == 0)
            return true;
        buffer_add_char(out, ' ');
    } else if (days > 0) {
        return false;
    }
    buffer_printf(out, "%02d:%02d:%02d", time / 3600000, time / 60000 % 60, time / 1000 % 60);
    if (time % 1000)
        buffer_printf(out, ".%03d", time % 1000);
    return true;
}

enum date_parts parts_in_format(const char *code)
{
    unsigned parts = HAS_NEITHER;
    bool months = false;
    for (; *code && *code != ';'; code++) {
        int letter = is_letter(*code) ? *code | 0x20 : 0;
        if (*code == '"' || *code == '[') {
            if (!(code = strchr(code + 1, *code == '"' ? '"' : ']')))
                break;
        } else if (strchr("\\_*", *code) && code[1]) {
            code++;
        }
        parts |= letter == 'y' || letter == 'd' ? HAS_DATE : 0;
        parts |= letter == 'h' || letter == 's' ? HAS_TIME : 0;
        months |= letter == 'm';
    }
    return !parts && months ? HAS_DATE : (enum date_parts)parts;
}
