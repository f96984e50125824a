// examples/grammars/queens.pas in C.
#include <stdbool.h>
#include <stdio.h>

enum { MOST = 16 };
static int n;
static long solutions;
static bool row[MOST + 1], rising[2 * MOST + 1], falling[2 * MOST + 1];

static void place(int column) {
    for (int r = 1; r <= n; r++) {
        if (row[r] || rising[r + column] || falling[MOST + r - column]) continue;
        if (column == n) {
            solutions++;
            continue;
        }
        row[r] = rising[r + column] = falling[MOST + r - column] = true;
        place(column + 1);
        row[r] = rising[r + column] = falling[MOST + r - column] = false;
    }
}

int main(void) {
    if (scanf("%d", &n) != 1 || n > MOST) return 1;
    place(1);
    printf("%ld\n", solutions);
}
