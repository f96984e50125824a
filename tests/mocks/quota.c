// Preloaded, this acts as a network file system over quota: the call named by $FAILING fails for files under out/.
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int perform(const char *name, long call, int descriptor) {
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    int fails = !strcmp(name, getenv("FAILING")) && readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/out/");
    int result = syscall(call, descriptor);
    if (!fails) return result;
    errno = EDQUOT;
    return -1;
}

int fsync(int descriptor) { return perform("fsync", SYS_fsync, descriptor); }
int close(int descriptor) { return perform("close", SYS_close, descriptor); }
