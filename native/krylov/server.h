// Answers the requests of an engine or a probe: with native operators where there are some, and otherwise by handing
// the request on to the caller.
#pragma once

#include <algorithm>
#include <array>

#include "core/buffer.h"
#include "core/error.h"
#include "core/job.h"
#include "krylov/engine.h"
#include "operators/operator.h"
#include "vectors/vectors.h"

namespace eigenpack::krylov {

// A product of operators, in the order in which they act. With none, the caller forms it.
struct Chain {
  std::vector<std::shared_ptr<operators::Operator>> stages;
  double divisor = 1;
  bool bounded = false;  // it cannot overflow, so its results need no check

  template <class Visit>
  void fields(Visit&& visit) {
    visit("stages", stages);
    visit("divisor", divisor);
    visit("bounded", bounded);
  }
};

template <class T>
class Server {
 public:
  Server(int n, Chain op, Chain weight) : n_(n), chains_{std::move(op), std::move(weight)} {
    for (const Chain& chain : chains_) {
      require(chain.stages.size() <= 2, "a chain of at most two operators");
      if (chain.stages.empty()) continue;
      const auto &first = *chain.stages.front(), &last = *chain.stages.back();
      require(first.cols() == n && last.rows() == n && first.rows() == last.cols(), "operators that fit together");
      if (chain.stages.size() == 2) between_ = Buffer<T>(std::max<size_t>(between_.size(), first.rows()));
    }
  }

  // Runs `client` until it has no more requests, or makes one that the caller must answer. Its vector is then in `x`
  // and its kind is returned, and the next call brings the answer in `y`.
  template <class Client>
  std::optional<int> run(Client& client, std::span<T> x, std::span<const T> y) {
    if (pending_) {
      require(std::ssize(y) == n_, "a product of length n");
      std::ranges::copy(y, pending_->y);
      finish(*std::exchange(pending_, std::nullopt));
    }
    while (const auto request = client.step()) {
      checkpoint();
      const auto& stages = chains_[request->kind].stages;
      if (request->kind == Request<T>::kOperator) ++applications_;
      if (stages.empty()) {
        require(std::ssize(x) == n_, "a vector of length n");
        std::copy_n(request->x, n_, x.data());
        pending_ = request;
        return request->kind;
      }
      if (stages.size() == 2) stages.front()->apply(request->x, between_.data());
      stages.back()->apply(stages.size() == 2 ? between_.data() : request->x, request->y);
      finish(*request);
    }
    return std::nullopt;
  }

  // The products with OP since the last call.
  int takeApplications() { return std::exchange(applications_, 0); }

  size_t bytes() const { return between_.bytes(); }

 private:
  void finish(const Request<T>& request) const {
    const Chain& chain = chains_[request.kind];
    if (chain.divisor != 1) vectors::divide(n_, request.y, chain.divisor, request.y);
    if (chain.bounded || vectors::norm(n_, request.y) < 1e150) return;
    throw Error("ERR_NOT_FINITE", "a product or solve overflowed during the iteration");
  }

  int n_;
  std::array<Chain, 2> chains_;  // by Request::Kind
  Buffer<T> between_;
  std::optional<Request<T>> pending_;
  int applications_ = 0;
};

}  // namespace eigenpack::krylov
