/* Ends an example on an error, with the library's own words for it. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>

#include "yieldcut.h"

#define CHECK(call) check_status((call), #call)

/* A positive status is a result with a caveat, and is passed on. */
static inline yc_status check_status(yc_status status, const char *call) {
    if (status < 0) {
        char text[513];
        yc_last_error(text, sizeof text);
        fprintf(stderr, "%s: %s\n", call, text);
        exit(EXIT_FAILURE);
    }
    return status;
}

#endif
