#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "worker.h"

Problem problem;

// → the most memory that any rank has held, in bytes.
static void usage(void) {
  struct rusage own;
  getrusage(RUSAGE_SELF, &own);
  put(overRanks(1024.0 * own.ru_maxrss, MPI_MAX));
}

#define COMMAND(name) \
  { #name, name }

static const struct {
  const char* name;
  void (*run)(void);
} commands[] = {COMMAND(load),     COMMAND(measure), COMMAND(asymmetry), COMMAND(equilibrate),    COMMAND(divide),
                COMMAND(condense), COMMAND(factor),  COMMAND(inertia),   COMMAND(factorBordered), COMMAND(begin),
                COMMAND(search),   COMMAND(project), COMMAND(pair),      COMMAND(images),         COMMAND(triplet),
                COMMAND(save),     COMMAND(usage)};

static PetscErrorCode onError(MPI_Comm comm, int line, const char* function, const char* file, PetscErrorCode code,
                              PetscErrorType type, const char* message, void* context) {
  fail(code == PETSC_ERR_MEM ? "ERR_TOO_LARGE" : "ERR_CLUSTER", "PETSc failed in %s: %s", function, message);
}

// The ranks fill the cores. The environment cannot say so, as it does not reach other hosts.
static void useOneThread(void) {
  void (*setThreads)(int) = (void (*)(int))dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
  if (setThreads && !getenv("OPENBLAS_NUM_THREADS") && !getenv("OMP_NUM_THREADS")) setThreads(1);
}

// The one argument is the seconds of silence after which a host counts as lost.
int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const double patience = atof(argv[1]);
  int threading, ranks, count = 3;
  char *words[] = {argv[0], "-no_signal_handler", "-skip_petscrc", NULL}, **options = words;
  // A rank that wrote to a dead peer would die too, and the launcher might name it in the other's place.
  signal(SIGPIPE, SIG_IGN);
  MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &threading);
  if (SlepcInitialize(&count, &options, NULL, NULL)) return 1;
  PetscPushErrorHandler(onError, NULL);
  useOneThread();
  openChannel(patience);
  MPI_Comm_size(WORLD, &ranks);
  put(ranks);
  sendLine("reply");

  for (const char* name; strcmp(name = nextCommand(), "quit") != 0; sendLine("reply")) {
    size_t c = 0;
    while (strcmp(commands[c].name, name) != 0) {
      if (++c == sizeof commands / sizeof *commands) fail("ERR_INTERNAL", "the worker has no command %s", name);
    }
    commands[c].run();
  }
  closeChannel();
  SlepcFinalize();
  MPI_Finalize();
  return 0;
}
