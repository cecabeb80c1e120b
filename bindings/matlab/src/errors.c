/* Statuses as the host's errors and warnings, with indices from 1. */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gateway.h"

/* The library's texts have at most 512 bytes, and renumbering cannot triple one. */
enum { LIBRARY_TEXT = 513, TEXT = 2048, MAX_MATRICES = 4 };

static int32_t distribution;
static struct {
    const char *name;
    int32_t columns;
} matrices[MAX_MATRICES];
static int matrix_count;

void reset_errors(void) {
    distribution = ANY;
    matrix_count = 0;
}

void blame_distribution(int32_t i) { distribution = i; }

void note_matrix(const char *name, int32_t columns) {
    if (matrix_count == MAX_MATRICES) return;
    matrices[matrix_count].name = name;
    matrices[matrix_count++].columns = columns;
}

void fail(const char *kind, const char *format, ...) {
    char identifier[NAME_LENGTH], text[TEXT];
    const int start = distribution == ANY ? 0 : sprintf(text, "distribution of parameter %ld: ", distribution + 1L);
    va_list values;
    va_start(values, format);
    vsnprintf(text + start, sizeof text - start, format, values);
    va_end(values);
    snprintf(identifier, sizeof identifier, "yieldcut:%s", kind);
    release_design();
    /* It does not return, but not every host declares so. */
    for (;;) mexErrMsgIdAndTxt(identifier, "%s", text);
}

static int in_name(char letter) { return isalnum((unsigned char)letter) || letter == '_'; }

/* Reads "[index]" and moves past it. */
static int take_index(const char **text, long *index) {
    char *end;
    if (**text != '[') return 0;
    *index = strtol(*text + 1, &end, 10);
    if (end == *text + 1 || *end != ']') return 0;
    *text = end + 1;
    return 1;
}

static int32_t columns_of(const char *name, size_t length) {
    for (int i = 0; i < matrix_count; i++) {
        if (strlen(matrices[i].name) == length && !strncmp(matrices[i].name, name, length)) return matrices[i].columns;
    }
    return 0;
}

/* Writes name[i] as name(i + 1), and name[i][j] as name(i + 1, j + 1). */
static void renumber(const char *from, char *to) {
    while (*from) {
        const char *name = from;
        while (in_name(*from)) *to++ = *from++;
        const int32_t columns = columns_of(name, from - name);
        long i, j;
        if (from == name) *to++ = *from++;
        else if (!take_index(&from, &i)) continue;
        else if (take_index(&from, &j)) to += sprintf(to, "(%ld, %ld)", i + 1, j + 1);
        else if (columns == 0) to += sprintf(to, "(%ld)", i + 1);
        /* With one index, a text that quotes a value counts entries and any other counts rows. */
        else if (strncmp(from, " is ", 4)) to += sprintf(to, "(%ld, :)", i + 1);
        else to += sprintf(to, "(%ld, %ld)", i / columns + 1, i % columns + 1);
    }
    *to = 0;
}

yc_status check(yc_status status) {
    if (status >= 0) return status;
    char text[LIBRARY_TEXT], renumbered[TEXT];
    yc_last_error(text, sizeof text);
    renumber(text, renumbered);
    fail(word_of("ERROR", status), "%s", renumbered);
}

void warn(yc_status status) {
    if (status == YC_OK) return;
    char identifier[NAME_LENGTH], text[LIBRARY_TEXT];
    snprintf(identifier, sizeof identifier, "yieldcut:%s", word_of("STATUS", status));
    yc_status_text(status, text, sizeof text);
    mexWarnMsgIdAndTxt(identifier, "%s", text);
}
