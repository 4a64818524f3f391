#include "functions/functions.h"

static value make_date(const struct call *call)
{
    enum epoch epoch = call->e->world.book->epoch;
    double year = floor(number_at(call, 0)), month = floor(number_at(call, 1));
    double day = floor(number_at(call, 2));
    if (year < 0 || year > 9999 || fabs(month) > 120000 || fabs(day) > 4e6)
        return ERROR_NUM;
    struct date date = {(int)year + (year < 1900 ? 1900 : 0), (int)month, (int)day};
    double serial = date_to_serial(epoch, date);
    return date_from_serial(epoch, serial, &date) ? number(serial) : ERROR_NUM;
}

enum { YEAR, MONTH, DAY };

static value date_part(const struct call *call)
{
    struct date date;
    if (!date_from_serial(call->e->world.book->epoch, number_at(call, 0), &date))
        return ERROR_NUM;
    int part = call->function->variant;
    return number(part == YEAR ? date.year : part == MONTH ? date.month : date.day);
}

static value now(const struct call *call)
{
    return number(call->e->world.now);
}

static value today(const struct call *call)
{
    return number(floor(call->e->world.now));
}

const struct function date_functions[] = {
    {"DATE", 3, 3, "n", make_date, 0, 0},
    {"DAY", 1, 1, "n", date_part, DAY, 0},
    {"MONTH", 1, 1, "n", date_part, MONTH, 0},
    {"NOW", 0, 0, "", now, 0, VOLATILE},
    {"TODAY", 0, 0, "", today, 0, VOLATILE},
    {"YEAR", 1, 1, "n", date_part, YEAR, 0},
    {0},
};
