/* Dates, which are numbers of days. In the 1900 system day 1 is 1900-01-01, and 1900 is a leap year
 * as it is in Excel. In the 1904 system day 0 is 1904-01-01. */
#ifndef SHEET_DATE_H
#define SHEET_DATE_H

#include "common/memory.h"

enum epoch { EPOCH_1900, EPOCH_1904 };

/* How to read 01/02/2024. */
enum date_order { MONTH_FIRST, DAY_FIRST };

/* Which parts of a moment were written, or are to be. */
enum date_parts { HAS_NEITHER, HAS_DATE, HAS_TIME, HAS_BOTH };

struct date {
    int year, month, day;
};

/* The month and day may be outside their usual ranges, and carry over. */
double date_to_serial(enum epoch epoch, struct date date);

/* Fails before the epoch and after 9999. */
bool date_from_serial(enum epoch epoch, double serial, struct date *date);

/* The local time. */
double serial_now(enum epoch epoch);

/* Reads all of `text` as a date, a time of day or both. Returns HAS_NEITHER if it is not. */
enum date_parts parse_date(const char *text, enum epoch epoch, enum date_order order,
                           double *serial);

/* Prints ISO 8601, with the time also if it is not midnight. Fails, printing nothing, if that
 * would lose anything above a millisecond. */
bool print_date(struct buffer *out, enum epoch epoch, double serial, enum date_parts parts);

/* The parts that one of Excel's number formats shows. */
enum date_parts parts_in_format(const char *code);

#endif
