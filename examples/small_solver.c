/* A small solver that rcd can run beside its own: MUSCL-Hancock with Rusanov's flux, one axis at a time,
 * for a gas on a line or in a plane. docs/own-solver.md walks through it.
 *
 *     cc -O2 -o small_solver examples/small_solver.c -lm
 *     rcd compare sod --solver small=./small_solver
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef struct { double v[4]; } State; /* rho, u, v and p; or mass, two momenta and energy */
static char job[8192];
static double gas_gamma;

static void require(int holds, const char *problem) {
    if (!holds) fprintf(stderr, "%s\n", problem), exit(1);
}

static FILE *open_in(const char *folder, const char *name, const char *mode) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, mode);
    require(file != NULL, path);
    return file;
}

/* The text after a key of job.json. No key occurs twice there, so a search will do. */
static char *value_of(const char *quoted_key) {
    char *at = strstr(job, quoted_key);
    require(at != NULL, quoted_key);
    return at + strlen(quoted_key) + strspn(at + strlen(quoted_key), ": \"");
}

static void numbers_of(const char *quoted_key, int count, double *numbers) {
    char *at = value_of(quoted_key);
    for (int n = 0; n < count; n++) numbers[n] = strtod(at + strcspn(at, "-0123456789"), &at);
}

static State conserved(State w) {
    double *v = w.v, kinetic = 0.5 * v[0] * (v[1] * v[1] + v[2] * v[2]);
    return (State){{v[0], v[0] * v[1], v[0] * v[2], v[3] / (gas_gamma - 1) + kinetic}};
}

static State primitive(State q) {
    double *v = q.v, kinetic = 0.5 * (v[1] * v[1] + v[2] * v[2]) / v[0];
    return (State){{v[0], v[1] / v[0], v[2] / v[0], (gas_gamma - 1) * (v[3] - kinetic)}};
}

static double speed(State w, int axis) { return fabs(w.v[1 + axis]) + sqrt(gas_gamma * w.v[3] / w.v[0]); }

static State flux(State w, int axis) {
    State f = conserved(w);
    f.v[3] += w.v[3];
    for (int k = 0; k < 4; k++) f.v[k] *= w.v[1 + axis];
    f.v[1 + axis] += w.v[3];
    return f;
}

/* Cell i of a row of n, or a ghost cell beyond a side that is 'p'eriodic, a 'w'all or an 'o'utflow. */
static State cell(State *row, int stride, int n, int i, int axis, const char *sides) {
    if (i >= 0 && i < n) return row[i * stride];
    char side = sides[i >= n];
    if (side == 'p') return row[(i + 2 * n) % n * stride];
    if (side == 'o') return row[(i < 0 ? 0 : n - 1) * stride];
    State image = row[(i < 0 ? -1 - i : 2 * n - 1 - i) * stride];
    image.v[1 + axis] *= -1;
    return image;
}

/* Advances one row by a step, where ratio is dt / dx. `faces` has room for n + 2 cells. */
static void sweep(State *row, int stride, int n, int axis, const char *sides, double ratio, State (*faces)[2]) {
    for (int i = -1; i <= n; i++) {
        State w[3], *face = faces[i + 1];
        for (int s = 0; s < 3; s++) w[s] = cell(row, stride, n, i + s - 1, axis, sides);
        for (int k = 0; k < 4; k++) { /* van Leer's limiter */
            double a = w[1].v[k] - w[0].v[k], b = w[2].v[k] - w[1].v[k], half = a * b > 0 ? a * b / (a + b) : 0;
            face[0].v[k] = w[1].v[k] - half, face[1].v[k] = w[1].v[k] + half;
        }
        State in = flux(face[0], axis), out = flux(face[1], axis);
        for (int s = 0; s < 2; s++) { /* Hancock's half step */
            State q = conserved(face[s]);
            for (int k = 0; k < 4; k++) q.v[k] += 0.5 * ratio * (in.v[k] - out.v[k]);
            face[s] = primitive(q);
        }
    }
    State in = {{0}}, out;
    for (int i = 0; i <= n; i++, in = out) {
        State l = faces[i][1], r = faces[i + 1][0];
        State fl = flux(l, axis), fr = flux(r, axis), ql = conserved(l), qr = conserved(r);
        double fastest = fmax(speed(l, axis), speed(r, axis));
        for (int k = 0; k < 4; k++) out.v[k] = 0.5 * (fl.v[k] + fr.v[k] - fastest * (qr.v[k] - ql.v[k]));
        if (i == 0) continue;
        State q = conserved(row[(i - 1) * stride]);
        for (int k = 0; k < 4; k++) q.v[k] += ratio * (in.v[k] - out.v[k]);
        row[(i - 1) * stride] = primitive(q);
    }
}

int main(int count, char **arguments) {
    /* 1. Read job.json from the folder that is the last argument. */
    const char *folder = arguments[count - 1], *keys[] = {"\"x_min\"", "\"x_max\"", "\"y_min\"", "\"y_max\""};
    require(fread(job, 1, sizeof job - 1, open_in(folder, "job.json", "r")) > 0, "job.json is empty");
    double end_time, dimensions, cells[2], extent[4];
    numbers_of("\"gamma\"", 1, &gas_gamma), numbers_of("\"end_time\"", 1, &end_time);
    numbers_of("\"dimensions\"", 1, &dimensions), numbers_of("\"cells\"", 2, cells), numbers_of("\"extent\"", 4, extent);
    require(*value_of("\"equations\"") == 'e' && dimensions < 3, "this solver is for a gas in 1D or 2D");
    char sides[4];
    for (int s = 0; s < 4; s++) require(strchr("pwo", sides[s] = *value_of(keys[s])) != NULL, "unknown boundary");
    int n[2] = {cells[0], cells[1]}, total = n[0] * n[1];
    double dx[2] = {(extent[1] - extent[0]) / n[0], (extent[3] - extent[2]) / n[1]};

    /* 2. Read initial.npy: a header, whose length is in bytes 8 and 9, then each variable with x fastest. */
    static unsigned char header[10 + 65535];
    FILE *file = open_in(folder, "initial.npy", "rb");
    size_t length = fread(header, 1, 10, file);
    length += fread(header + 10, 1, header[8] + 256 * header[9], file);
    State *w = malloc(total * sizeof *w), (*faces)[2] = malloc((n[0] + n[1] + 2) * sizeof *faces);
    require(w && faces, "out of memory");
    for (int i = 0; i < 4 * total; i++) require(fread(&w[i % total].v[i / total], 8, 1, file) == 1, "initial.npy is short");

    /* 3. Step to the end time. The axes take turns at going first. */
    clock_t start = clock();
    int steps = 0, axes = n[1] > 1 ? 2 : 1;
    for (double left = end_time; left > 0; steps++) {
        double dt = left;
        for (int i = 0; i < total; i++)
            for (int a = 0; a < axes; a++) dt = fmin(dt, 0.8 * dx[a] / speed(w[i], a));
        for (int turn = 0; turn < axes; turn++) {
            int a = (turn + steps) % axes, stride = a ? n[0] : 1, between_rows = a ? 1 : n[0];
            for (int j = 0; j < n[1 - a]; j++) sweep(w + j * between_rows, stride, n[a], a, sides + 2 * a, dt / dx[a], faces);
        }
        left -= dt;
    }
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;

    /* 4. Write final.npy, which has the same header, and result.json. */
    file = open_in(folder, "final.npy", "wb");
    fwrite(header, 1, length, file);
    for (int i = 0; i < 4 * total; i++) fwrite(&w[i % total].v[i / total], 8, 1, file);
    require(fclose(file) == 0, "cannot write final.npy");
    fprintf(open_in(folder, "result.json", "w"), "{\"seconds\": %g, \"steps\": %d}\n", seconds, steps);
    return 0;
}
