// Rank 0 reads commands from standard input and writes to standard output, which the launcher carries between hosts.
//
// A host that is cut off makes no error: its peers wait for ever. So each rank has a thread that exchanges a beat with
// rank 0, whose own thread also exchanges one with the launching host, and whoever hears nothing for too long exits.
//
// A closed input, a broken connection and a silence may all follow from another process's death, which only the
// launcher can name. So a rank gives it the whole timeout to end the job, and then reports a symptom, not an error.
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "worker.h"

// Silence is counted in ticks, so that a job which was suspended as a whole does not take that for a loss.
enum { kTickMs = 250, kNameLength = 32, kHostLength = 64 };
// src/cluster/job.ts knows by this exit status that the job ended with a symptom, and that no rank died first.
enum { kGaveUp = 86 };

static const char kNoInput[] = "the launcher did not keep the standard input of rank 0 open";

static int rank, ranks;
static double maxTicks;
static char (*hosts)[kHostLength];
static MPI_Comm beats = MPI_COMM_NULL;
static pthread_t watcher;
static int stop[2];
static atomic_int inputSilence;
static atomic_bool isInputOpen;  // something has come through it, and its end has not

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t arrived = PTHREAD_COND_INITIALIZER;
static char* pending;

typedef struct {
  double* numbers;
  int count, room;
} List;
static List arguments, answer;
static int taken;

static void append(List* list, double number) {
  if (list->count == list->room) {
    list->numbers = realloc(list->numbers, (list->room = 2 * list->room + 64) * sizeof(double));
    if (!list->numbers) fail("ERR_TOO_LARGE", "a rank ran out of memory");
  }
  list->numbers[list->count++] = number;
}

static _Noreturn void exitWith(int status, const char* kind, const char* name, const char* format, va_list rest) {
  char message[2048];
  vsnprintf(message, sizeof message, format, rest);
  for (char* c = message; (c = strchr(c, '\n'));) *c = ' ';
  fprintf(stderr, "\n@eigenpack %s %s %s\n", kind, name, message);
  // The launcher may drop the last words of a rank that has exited.
  sleep(1);
  _exit(status);
}

void fail(const char* code, const char* format, ...) {
  va_list rest;
  va_start(rest, format);
  exitWith(1, "error", code, format, rest);
}

// `symptom` is one of SYMPTOMS in src/cluster/job.ts.
static _Noreturn void giveUp(const char* symptom, const char* format, ...) {
  va_list rest;
  va_start(rest, format);
  exitWith(kGaveUp, "symptom", symptom, format, rest);
}

// The ranks' own calls of MPI, and those of PETSc and MUMPS, whose communicators inherit this.
static void onMpiError(MPI_Comm* comm, int* code, ...) {
  char reason[MPI_MAX_ERROR_STRING] = "";
  MPI_Error_string(*code, reason, &(int){0});
  for (int tick = 0; tick < maxTicks; ++tick) poll(NULL, 0, kTickMs);
  giveUp("connection", "MPI failed on rank %d: %s", rank, reason);
}

// The guard puts a tab into the input as its beat, and the first is there before the launcher starts.
static void* readInput(void* unused) {
  char* line = NULL;
  size_t length = 0;
  for (FILE* text = open_memstream(&line, &length);;) {
    char block[4096];
    const ssize_t count = read(STDIN_FILENO, block, sizeof block);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0 && !isInputOpen) giveUp("unforwarded", kNoInput);
    isInputOpen = count > 0;
    // A launcher closes it when it ends a job. If this one does not go on to do so, the watcher notices the silence.
    if (!isInputOpen) return NULL;
    inputSilence = 0;
    for (ssize_t p = 0; p < count; ++p) {
      if (block[p] != '\n') {
        if (block[p] != '\t') fputc(block[p], text);
        continue;
      }
      fclose(text);
      const bool isLast = strcmp(line, "quit") == 0;
      pthread_mutex_lock(&lock);
      pending = line;
      pthread_cond_signal(&arrived);
      pthread_mutex_unlock(&lock);
      if (isLast) return NULL;
      text = open_memstream(&line, &length);
    }
  }
}

// A beat is one byte, which is 1 in the last that a rank sends.
static void* watch(void* unused) {
  static const char kBeat[2] = {0, 1};
  const int first = rank == 0, end = beats == MPI_COMM_NULL ? 0 : rank == 0 ? ranks : 1;
  int* silence = allocate(ranks, sizeof(int));
  for (bool isLast = false; !isLast;) {
    isLast = poll(&(struct pollfd){stop[0], POLLIN, 0}, 1, kTickMs) > 0;
    for (int peer = first; peer < end; ++peer) {
      MPI_Request request;
      MPI_Isend(&kBeat[isLast], 1, MPI_CHAR, peer, 0, beats, &request);
      MPI_Request_free(&request);
      char beat = 0;
      for (int waiting = 1; silence[peer] >= 0;) {
        // One probe may only set the transport going.
        for (int tries = isLast ? 0 : 3; tries > 0; --tries) MPI_Iprobe(peer, 0, beats, &waiting, MPI_STATUS_IGNORE);
        if (!waiting) break;
        MPI_Recv(&beat, 1, MPI_CHAR, peer, 0, beats, MPI_STATUS_IGNORE);
        silence[peer] = beat ? -1 : 0;
      }
      if (silence[peer] >= 0 && ++silence[peer] > maxTicks) {
        giveUp("peer", "rank %d on %s was lost: nothing came from it for %g s", peer, hosts[peer],
               maxTicks * kTickMs / 1000);
      }
    }
    if (rank != 0) continue;
    if (++inputSilence > maxTicks) giveUp("input", isInputOpen ? "rank 0 lost the host that launched it" : kNoInput);
    fputs("@eigenpack beat\n", stdout);
    fflush(stdout);
  }
  free(silence);
  return NULL;
}

void openChannel(double patience) {
  MPI_Comm_rank(WORLD, &rank);
  MPI_Comm_size(WORLD, &ranks);
  maxTicks = patience * 1000 / kTickMs;
  MPI_Errhandler handler;
  MPI_Comm_create_errhandler(onMpiError, &handler);
  MPI_Comm_set_errhandler(WORLD, handler);
  MPI_Errhandler_free(&handler);
  char host[kHostLength] = "";
  gethostname(host, sizeof host - 1);
  hosts = allocate(ranks, sizeof host);
  MPI_Allgather(host, sizeof host, MPI_CHAR, hosts, sizeof host, MPI_CHAR, WORLD);
  int threading;
  MPI_Query_thread(&threading);
  if (threading == MPI_THREAD_MULTIPLE) MPI_Comm_dup(WORLD, &beats);
  pthread_t reader;
  if (pipe(stop) || pthread_create(&watcher, NULL, watch, NULL) ||
      (rank == 0 && pthread_create(&reader, NULL, readInput, NULL))) {
    fail("ERR_CLUSTER", "rank %d on %s could not start a thread", rank, host);
  }
}

void closeChannel(void) {
  close(stop[1]);
  pthread_join(watcher, NULL);
}

const char* nextCommand(void) {
  static struct {
    char name[kNameLength];
    int count;
  } head;
  arguments.count = taken = 0;
  if (rank == 0) {
    pthread_mutex_lock(&lock);
    while (!pending) pthread_cond_wait(&arrived, &lock);
    char *line = pending, *rest;
    pending = NULL;
    pthread_mutex_unlock(&lock);
    snprintf(head.name, sizeof head.name, "%s", strtok_r(line, " ", &rest));
    for (const char* word; (word = strtok_r(NULL, " ", &rest));) append(&arguments, strtod(word, NULL));
    head.count = arguments.count;
    free(line);
  }
  // A blocking broadcast would spin for as long as the caller takes to write its matrices.
  MPI_Request request;
  MPI_Ibcast(&head, sizeof head, MPI_BYTE, 0, WORLD, &request);
  for (int done = 0, tries = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), !done;) {
    if (++tries > 100) usleep(tries < 1000 ? 50 : 2000);
  }
  while (arguments.count < head.count) append(&arguments, 0);
  MPI_Bcast(arguments.numbers, head.count, MPI_DOUBLE, 0, WORLD);
  return head.name;
}

double take(void) {
  if (taken == arguments.count) fail("ERR_INTERNAL", "a command to the worker is too short");
  return arguments.numbers[taken++];
}

PetscScalar takeScalar(void) {
  const double re = take(), im = take();
  return SCALAR(re, im);
}

// A path comes as its length and its bytes, so no character of it means anything.
const char* takePath(void) {
  static char* path;
  free(path);
  const size_t length = take();
  path = allocate(length + 1, 1);
  for (size_t p = 0; p < length; ++p) path[p] = (char)(int)take();
  return path;
}

void put(double number) { append(&answer, number); }

void putScalar(PetscScalar number) {
  put(PetscRealPart(number));
  if (kIsComplex) put(PetscImaginaryPart(number));
}

void sendLine(const char* kind) {
  if (rank == 0) {
    flockfile(stdout);
    printf("@eigenpack %s", kind);
    for (int p = 0; p < answer.count; ++p) {
      const double x = answer.numbers[p];
      isinf(x) ? printf(x > 0 ? " Infinity" : " -Infinity") : printf(" %.17g", x);
    }
    putchar('\n');
    fflush(stdout);
    funlockfile(stdout);
  }
  answer.count = 0;
}
