/* A legalizer that misbehaves in whichever way it is compiled to. */
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "nudge.h"

#ifndef ABI
#define ABI NUDGE_ABI_VERSION
#endif
#ifndef KIND
#define KIND NUDGE_LEGALIZE
#endif

static int32_t solve(const NudgeCall *call) {
    (void)call;
#if defined CRASH
    raise(SIGKILL);
#elif defined HANG
    printf("hanging\n"), fflush(stdout);
    for (;;) pause();
#elif defined WAIT
    /* Only once it is cancelled does it spread the cells along the first row. */
    printf("waiting\n"), fflush(stdout);
    while (!call->cancelled(call->context)) usleep(1000);
    int64_t pitch = ((const NudgeLegalize *)call->problem)->cells.data[0].size.x;
    for (size_t cell = 0; cell < call->answer_count; cell++)
        ((NudgeXy *)call->answers)[cell] = (NudgeXy){pitch * (int64_t)cell, 0};
#endif
    return NUDGE_SOLVED;
}

const NudgePlugin *nudge_plugin(void) {
    static const NudgePlugin plugin = {ABI, KIND, NUDGE_TEXT("rogue"), NUDGE_TEXT("0"), solve};
    return &plugin;
}
