// The kernels that run a Krylov engine or a probe: see src/eigs.
#include "arpack/engine.h"
#include "binding/kernel.h"
#include "krylov/block_lanczos.h"
#include "krylov/krylov_schur.h"
#include "krylov/locked_basis.h"
#include "krylov/probe.h"
#include "krylov/server.h"

namespace eigenpack::binding {
namespace {

using namespace krylov;

template <class T>
struct Plan {
  std::shared_ptr<LockedBasis<T>> locked;
  Chain op;
  std::optional<Chain> weight;
  std::span<const T> start;
  bool hermitian, inverted;
  int wanted, ncv, firstNcv, seed, width;
  double tol;
  Complex unwanted;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("locked", locked);
    visit("op", op);
    visit("weight", weight);
    visit("start", start);
    visit("hermitian", hermitian);
    visit("wanted", wanted);
    visit("ncv", ncv);
    visit("firstNcv", firstNcv);
    visit("seed", seed);
    visit("inverted", inverted);
    visit("width", width);
    visit("tol", tol);
    visit("unwanted", unwanted);
  }

  Setup<T> setup() const {
    Setup<T> setup{.n = locked->n(),
                   .wanted = wanted,
                   .ncv = ncv,
                   .firstNcv = firstNcv,
                   .hermitian = hermitian,
                   .weighted = weight.has_value(),
                   .seed = static_cast<uint64_t>(seed),
                   .inverted = inverted,
                   .width = width,
                   .tol = tol,
                   .start = start,
                   .locked = locked->basis(),
                   .weightedLocked = locked->weightedBasis()};
    if constexpr (kIsComplex<T>) {
      setup.unwanted = unwanted;
    } else {
      setup.unwanted = unwanted.real();
    }
    require(!start.empty() && start.size() % setup.n == 0 && std::ssize(start) / setup.n <= width,
            "start vectors of length n");
    return setup;
  }
};

// An engine or a probe, with what it needs to run.
template <class T, class Client>
struct Process final : Resource {
  Process(const Plan<T>& plan, std::unique_ptr<Client> client)
      : locked(plan.locked), client(std::move(client)), server(locked->n(), plan.op, plan.weight.value_or(Chain{})) {}
  size_t bytes() const override { return client->bytes() + server.bytes(); }

  std::shared_ptr<LockedBasis<T>> locked;
  std::unique_ptr<Client> client;
  Server<T> server;
  size_t ritzCount = 0;  // of an engine that has stopped at a restart or a pause; otherwise 0
  bool isPaused = false;
};

template <class T>
using Iteration = std::shared_ptr<Process<T, Engine<T>>>;
template <class T>
using Probing = std::shared_ptr<Process<T, Probe<T>>>;

// Either a request for the caller, or a report.
template <class Report>
struct Outcome {
  std::optional<int> request;
  std::optional<Report> report;
  int applications;

  template <class Visit>
  void fields(Visit&& visit) {
    visit("request", request);
    visit("report", report);
    visit("applications", applications);
  }
};

template <class T>
Iteration<T> startEngine(Plan<T> plan, bool useArpack) {
  const Setup<T> setup = plan.setup();
  require(setup.wanted >= 1 && setup.wanted <= setup.ncv - 2 && setup.ncv < setup.n - setup.locked.cols,
          "a basis that fits the problem");
  require(setup.firstNcv == 0 || (setup.wanted <= setup.firstNcv - 2 && setup.firstNcv <= setup.ncv),
          "a first basis within the whole");
  const auto make = setup.width > 1 ? makeBlockLanczos<T> : useArpack ? arpack::makeEngine<T> : makeKrylovSchur<T>;
  return std::make_shared<Process<T, Engine<T>>>(plan, make(setup));
}

void requireDistinct(const std::vector<int>& indices, size_t count) {
  std::vector<bool> seen(count);
  for (const size_t i : indices) {
    require(i < count && !seen[i], "distinct indices of Ritz values");
    seen[i] = true;
  }
}

// Restarts first, when there is an `order`. With `steps`, which it takes to go on from a pause, it pauses after so
// many.
template <class T>
Outcome<Ritz> advanceEngine(Iteration<T> process, std::span<T> x, std::span<const T> y,
                            std::optional<std::vector<int>> order, std::optional<int> steps) {
  require(steps ? *steps > 0 : !process->isPaused, "some steps to go on with");
  if (std::exchange(process->isPaused, false)) process->ritzCount = 0;
  require(order.value_or(std::vector<int>{}).size() == process->ritzCount, "a restart exactly when the basis is full");
  if (order) {
    requireDistinct(*order, std::exchange(process->ritzCount, 0));
    process->client->restart(*order);
  }
  if (steps) process->client->pauseAfter(*steps);
  Outcome<Ritz> outcome{process->server.run(*process->client, x, y), {}, process->server.takeApplications()};
  if (outcome.request) return outcome;
  outcome.report = process->client->ritz();
  process->ritzCount = outcome.report->values.size();
  process->isPaused = outcome.report->room > 0;
  return outcome;
}

template <class T>
void extract(Iteration<T> process, std::vector<int> chosen) {
  requireDistinct(chosen, std::exchange(process->ritzCount, 0));
  if (!chosen.empty()) process->client->extract(chosen, process->locked->spare(static_cast<int>(chosen.size())));
}

template <class T>
Probing<T> startProbe(Plan<T> plan, std::optional<Invariance> invariance) {
  return std::make_shared<Process<T, Probe<T>>>(plan, std::make_unique<Probe<T>>(plan.setup(), invariance));
}

template <class T>
Outcome<Recurrence> advanceProbe(Probing<T> process, std::span<T> x, std::span<const T> y) {
  Outcome<Recurrence> outcome{process->server.run(*process->client, x, y), {}, process->server.takeApplications()};
  if (!outcome.request) outcome.report = process->client->take();
  return outcome;
}

const Kernels kernels{
    kernel<&startEngine<double>, &startEngine<Complex>>("iteration.startEngine"),
    kernel<&advanceEngine<double>, &advanceEngine<Complex>>("iteration.advanceEngine"),
    kernel<&extract<double>, &extract<Complex>>("iteration.extract"),
    kernel<&startProbe<double>, &startProbe<Complex>>("iteration.startProbe"),
    kernel<&advanceProbe<double>, &advanceProbe<Complex>>("iteration.advanceProbe"),
};

}  // namespace
}  // namespace eigenpack::binding
