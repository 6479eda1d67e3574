/* Decodes a survey from standard input, prints it on standard error, and encodes another on standard output. */
#include <stdio.h>
#include "survey.h"

static void print(const survey *s) {
    fprintf(stderr, "%d %u %d %llu %d %g %.5s %.*s %d %d", s->offset, s->count, s->small, (unsigned long long)s->serial,
            s->is_open, s->flow, s->key, (int)s->note.note_len, s->note.note_val, s->corners[0], s->corners[1]);
    for (u_int i = 0; i < s->levels.levels_len; i++) fprintf(stderr, " %g", s->levels.levels_val[i]);
    for (const station *at = s->first; at != NULL; at = at->next) {
        fprintf(stderr, " %s:", at->name);
        if (at->bed.kind == SHALLOW) fprintf(stderr, "%g", at->bed.depth_u.metres);
        if (at->bed.kind == DEEP) fprintf(stderr, "%lld", (long long)at->bed.depth_u.microns);
    }
}

int main(void) {
    XDR in, out;
    survey given = {0};
    xdrstdio_create(&in, stdin, XDR_DECODE);
    if (!xdr_survey(&in, &given) || getchar() != EOF) return 1;
    print(&given);

    double levels[] = {0.25, -1e300};
    station third = {"", {UNKNOWN}, NULL};
    station second = {"pool", {DEEP, {.microns = -9007199254740993LL}}, &third};
    station first = {"weir", {SHALLOW, {.metres = 1.5f}}, &second};
    survey own = {-5, 4000000000u, -300, 18446744073709551615ull, TRUE, 2.5, "abcde", {3, "xyz"}, {7, -8}, {2, levels}, &first};
    xdrstdio_create(&out, stdout, XDR_ENCODE);
    return xdr_survey(&out, &own) ? 0 : 2;
}
