// guard COUNT PATH… LAUNCHER ARGUMENT…
//
// Stands between Node and the launcher, since a process that is killed cannot clean up after itself. It passes its
// input on. When that closes, however Node came to close it, or when the launcher exits, it ends every process below it
// and removes the COUNT paths.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

// The launcher has kGraceMs to end the ranks on other hosts and to remove its own files.
enum { kBeatMs = 250, kGraceMs = 2000, kStepMs = 5 };

static volatile sig_atomic_t isStopped;
static void onSignal(int number) { isStopped |= number != SIGCHLD; }

static int removeEntry(const char* path, const struct stat* status, int kind, struct FTW* place) {
  remove(path);
  return 0;
}

// Ranks have process groups of their own. Those that lose their parent become children of this process.
static void killOrphans(void) {
  char path[64];
  snprintf(path, sizeof path, "/proc/self/task/%d/children", (int)getpid());
  for (int waited = 0; waited < kGraceMs; waited += kStepMs, usleep(1000 * kStepMs)) {
    FILE* list = fopen(path, "r");
    for (int child; list && fscanf(list, "%d", &child) == 1;) kill(child, SIGKILL);
    if (list) fclose(list);
    pid_t ended;
    while ((ended = waitpid(-1, NULL, WNOHANG)) > 0) continue;
    if (ended < 0) return;
  }
}

// Returns whether the launcher has exited. A tab is written as a beat whenever there is nothing else.
static bool relay(pid_t launcher, int to, int* status) {
  char block[4096];
  ssize_t start = 0, end = 0;
  while (!isStopped) {
    if (waitpid(launcher, status, WNOHANG) == launcher) return true;
    const bool isEmpty = start == end;
    struct pollfd ends[] = {{STDIN_FILENO, isEmpty ? POLLIN : 0, 0}, {isEmpty ? -1 : to, POLLOUT, 0}};
    const int ready = poll(ends, 2, kBeatMs);
    if (ready == 0 && isEmpty) block[0] = '\t', start = 0, end = 1;
    if (ready <= 0) continue;
    if (ends[0].revents) {
      if (!isEmpty || (end = read(STDIN_FILENO, block, sizeof block)) <= 0) break;
      start = 0;
    } else {
      const ssize_t written = write(to, block + start, end - start);
      start = written >= 0 ? start + written : errno == EPIPE ? end : start;
    }
  }
  return false;
}

int main(int argc, char** argv) {
  const int count = argc > 1 ? atoi(argv[1]) : -1;
  int input[2], status = 0;
  if (count < 0 || argc < count + 3 || pipe(input)) return 2;
  char** command = argv + 2 + count;
#ifdef __linux__
  prctl(PR_SET_CHILD_SUBREAPER, 1);
#endif
  const int signals[] = {SIGTERM, SIGINT, SIGHUP, SIGCHLD};
  for (int s = 0; s < 4; ++s) sigaction(signals[s], &(struct sigaction){.sa_handler = onSignal}, NULL);

  // The first byte says that the files are ready. By the first beat, rank 0 knows that its input is forwarded.
  const bool isReady = read(STDIN_FILENO, &(char){0}, 1) == 1 && write(input[1], "\t", 1) == 1;
  const pid_t launcher = isReady ? fork() : -1;
  if (launcher == 0) {
    setpgid(0, 0);
    dup2(input[0], STDIN_FILENO);
    close(input[0]);
    close(input[1]);
    // With Node gone the launcher writes to a closed pipe, and must live to end its ranks.
    signal(SIGPIPE, SIG_IGN);
    execvp(command[0], command);
    fprintf(stderr, "@eigenpack unlaunched %s\n", strerror(errno));
    _exit(127);
  }
  signal(SIGPIPE, SIG_IGN);
  close(input[0]);
  fcntl(input[1], F_SETFL, O_NONBLOCK);

  if (launcher > 0) {
    // The child may not have run yet when its group is signalled.
    setpgid(launcher, launcher);
    if (!relay(launcher, input[1], &status)) {
      kill(-launcher, SIGTERM);
      for (int waited = 0; waited < kGraceMs && waitpid(launcher, &status, WNOHANG) == 0; waited += kStepMs) {
        usleep(1000 * kStepMs);
      }
    }
    kill(-launcher, SIGKILL);
    killOrphans();
  }
  for (int p = 0; p < count; ++p) nftw(argv[2 + p], removeEntry, 16, FTW_DEPTH | FTW_PHYS);
  return launcher < 0 ? 2 : WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}
