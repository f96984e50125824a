// Preloaded, this runs out of memory in C++, which is where LLVM allocates.
#include <stdlib.h>

void (*_ZSt15get_new_handlerv(void))(void);

// operator new, as the standard has it act when the system refuses. Before there is a handler, simc is still starting.
void *_Znwm(size_t bytes) {
    void (*handler)(void) = _ZSt15get_new_handlerv();
    if (handler) handler();
    return malloc(bytes);
}
