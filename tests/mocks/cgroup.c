// Preloaded, this has the files about control groups read from under fake/.
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    char fake[4096];
    snprintf(fake, sizeof fake, "fake%s", path);
    return syscall(SYS_openat, AT_FDCWD, strstr(path, "/cgroup") ? fake : path, flags, mode);
}
