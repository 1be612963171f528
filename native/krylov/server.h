// Answers the requests of an engine or a probe: with native operators where there are some, and otherwise by handing
// the request on to the caller.
#pragma once

#include <array>

#include "core/job.h"
#include "krylov/chain.h"
#include "krylov/engine.h"

namespace eigenpack::krylov {

template <class T>
class Server {
 public:
  Server(int n, Chain op, Chain weight) : n_(n), products_{{{n, std::move(op)}, {n, std::move(weight)}}} {}

  // Runs `client` until it has no more requests, or makes one that the caller must answer. Its vector is then in `x`
  // and its kind is returned, and the next call brings the answer in `y`.
  template <class Client>
  std::optional<int> run(Client& client, std::span<T> x, std::span<const T> y) {
    if (const auto request = std::exchange(pending_, std::nullopt)) {
      require(std::ssize(y) == n_, "a product of length n");
      std::ranges::copy(y, request->y);
      products_[request->kind].finish(n_, request->y);
    }
    while (const auto request = client.step()) {
      checkpoint();
      const auto [kind, from, to, count, gap] = *request;
      const size_t stride = count > 1 ? gap : n_;
      if (kind == Request<T>::kOperator) applications_ += count;
      if (!products_[kind].isNative()) {
        require(std::ssize(x) == n_ && count == 1, "one vector of length n");
        std::copy_n(from, n_, x.data());
        pending_ = request;
        return kind;
      }
      products_[kind].apply({from, n_, count, stride}, {to, n_, count, stride});
    }
    return std::nullopt;
  }

  // The products with OP since the last call.
  int takeApplications() { return std::exchange(applications_, 0); }

  size_t bytes() const { return products_[0].bytes() + products_[1].bytes(); }

 private:
  int n_;
  std::array<ChainProduct<T>, 2> products_;  // by Request::Kind
  std::optional<Request<T>> pending_;
  int applications_ = 0;
};

}  // namespace eigenpack::krylov
