// Preloaded, this refuses to rename over a file, as a shared folder does when the file is another user's.
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int rename(const char *from, const char *to) {
    if (access(to, F_OK) != 0) return renameat(AT_FDCWD, from, AT_FDCWD, to);
    errno = EPERM;
    return -1;
}
