// As models/sort.kal.
#include <stdio.h>

enum { COUNT = 5000000 };
static long numbers[COUNT];

static void sort(long *a, long low, long high) {
    long i = low, j = high, pivot = a[(low + high) / 2];
    while (i <= j) {
        while (a[i] < pivot) i++;
        while (a[j] > pivot) j--;
        if (i <= j) {
            long kept = a[i];
            a[i++] = a[j];
            a[j--] = kept;
        }
    }
    if (low < j) sort(a, low, j);
    if (i < high) sort(a, i, high);
}

int main(void) {
    long state = 1;
    for (long i = 0; i < COUNT; i++) numbers[i] = state = state * 48271 % 2147483647;
    sort(numbers, 0, COUNT - 1);
    for (long i = 0; i < COUNT; i++) state = (state * 31 + numbers[i]) % 1000000007;
    printf("%ld\n", state);
}
