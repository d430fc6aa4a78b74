/* Layouts that Python fills. Each is declared once, in C, and Python reads the declaration and fills it by name. */
#ifndef YCS_SHARED_H
#define YCS_SHARED_H

#include "support/portable.h"

/* A struct whose text the bindings keep. */
#ifdef YCS_BINDINGS
#define SHARED_STRUCT(name, ...) typedef struct { __VA_ARGS__ } name; static const char name##_text[] = #__VA_ARGS__
#else
#define SHARED_STRUCT(name, ...) typedef struct { __VA_ARGS__ } name
#endif

/* An array in parts is a list of PART(type, name, length). These make a pointer for each part, and aim them. */
#define PART_POINTER(type, name, length) const type *name;
#define AIM_AT_PART(type, name, length) parts.name = (const type *)next, next += (length);

#endif
