/* What can be minimised. Each line is all that the kernels know of a measure, and `charge` in cost.h carries it out.

   A task adds an amount, or its square, times a factor. Both may use the fields of `Tariff` and `Service` in cost.h. The unit of the
   amount is a LENGTH_OF_TIME; a MOMENT, of which only the largest can be taken; or a WAY along the rail. */
#ifndef YCS_MEASURES_H
#define YCS_MEASURES_H

#define EACH_MEASURE(DO)                                                              \
    DO(MAKESPAN, LARGEST, MOMENT, service.end, splat(1))                              \
    DO(WAITING, SUM, LENGTH_OF_TIME, service.wait, tariff.weight)                     \
    DO(TARDINESS, SUM, LENGTH_OF_TIME, beyond(service.end, tariff.due), tariff.weight) \
    DO(TRAVEL, SUM, WAY, service.way, splat(1))                                       \
    DO(OVERRUN, SUM, LENGTH_OF_TIME, beyond(service.end, tariff.deadline), splat(1)) \
    DO(SQUARED_WAITING, SUM_OF_SQUARES, LENGTH_OF_TIME, service.wait, tariff.weight) \
    DO(LONGEST_WAIT, LARGEST, LENGTH_OF_TIME, service.wait, smaller(tariff.weight, splat(1)))

enum { SUM, SUM_OF_SQUARES, LARGEST };
enum { LENGTH_OF_TIME, MOMENT, WAY };

#define MEASURE_NAME(name, how, in, amount, factor) name,
enum { EACH_MEASURE(MEASURE_NAME) MEASURES };

/* A set of measures has a bit for each. */
#define IF_LARGEST(name, how, in, amount, factor) | (how == LARGEST) << name
#define IF_MOMENT(name, how, in, amount, factor) | (in == MOMENT) << name
#define IF_WAY(name, how, in, amount, factor) | (in == WAY) << name
enum {
    LARGEST_MEASURES = 0 EACH_MEASURE(IF_LARGEST),
    MOMENT_MEASURES = 0 EACH_MEASURE(IF_MOMENT),
    WAY_MEASURES = 0 EACH_MEASURE(IF_WAY)
};

#endif
