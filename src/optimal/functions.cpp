#include "optimal/functions.hpp"

#include <algorithm>
#include <memory>

namespace smoothdae::optimal {
namespace {

void weigh(Vector values, const Piece& piece) {
  for (std::size_t i = 0; i < piece.weights.size(); ++i) {
    values[i] *= piece.weights[i];
  }
}

void add(ConstVector part, Vector sum) {
  std::ranges::transform(part, sum, sum.begin(), std::plus());
}

class Stack {
 public:
  explicit Stack(std::vector<Piece> pieces) : pieces_(std::move(pieces)) {}

  Evaluation values(double t, ConstVector y, ConstVector yp, ConstVector p, Vector f) const {
    return for_each([&](const Piece& piece, std::size_t first) {
      const Vector own = f.subspan(first, piece.functions->count);
      const Evaluation outcome = piece.functions->values(t, y, yp, p, own);
      weigh(own, piece);
      return outcome;
    });
  }

  Evaluation derivative(double t, ConstVector y, ConstVector yp, ConstVector p, Tangents all) {
    tangents_.assign(all.begin(), all.end());
    return for_each([&](const Piece& piece, std::size_t first) {
      for (std::size_t k = 0; k < all.size(); ++k) {
        tangents_[k].result = all[k].result.subspan(first, piece.functions->count);
      }
      const Evaluation outcome = piece.functions->derivative(t, y, yp, p, tangents_);
      for (const Tangent& d : tangents_) {
        weigh(d.result, piece);
      }
      return outcome;
    });
  }

  // Each piece is promised zeros, so it gets vectors of its own.
  Evaluation pullback(double t, ConstVector y, ConstVector yp, ConstVector p, Cotangent c) {
    return for_each([&](const Piece& piece, std::size_t first) {
      const ConstVector given = c.weights.subspan(first, piece.functions->count);
      weights_.assign(given.begin(), given.end());
      weigh(weights_, piece);
      by_y_.assign(c.y.size(), 0.0);
      by_yp_.assign(c.yp.size(), 0.0);
      by_p_.assign(c.p.size(), 0.0);
      const Evaluation outcome =
          piece.functions->pullback(t, y, yp, p, {weights_, by_y_, by_yp_, by_p_});
      add(by_y_, c.y);
      add(by_yp_, c.yp);
      add(by_p_, c.p);
      return outcome;
    });
  }

 private:
  template <class Visit>
  Evaluation for_each(Visit visit) const {
    std::size_t first = 0;
    for (const Piece& piece : pieces_) {
      if (const Evaluation outcome = visit(piece, first); outcome != Evaluation::ok) {
        return outcome;
      }
      first += piece.functions->count;
    }
    return Evaluation::ok;
  }

  std::vector<Piece> pieces_;
  std::vector<Tangent> tangents_;
  std::vector<double> weights_;
  std::vector<double> by_y_;
  std::vector<double> by_yp_;
  std::vector<double> by_p_;
};

}  // namespace

Functions entries_of_y(const std::vector<std::size_t>& indices) {
  const auto pick = [indices](ConstVector y, Vector f) {
    std::ranges::transform(indices, f.begin(), [&](std::size_t i) { return y[i]; });
  };
  return {
      .count = indices.size(),
      .values = [pick](double /*t*/, ConstVector y, ConstVector /*yp*/, Vector f) { pick(y, f); },
      .derivative =
          [pick](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Tangents all) {
            for (const Tangent& d : all) {
              pick(d.y, d.result);
            }
          },
      .pullback =
          [indices](double /*t*/, ConstVector /*y*/, ConstVector /*yp*/, Cotangent c) {
            for (std::size_t i = 0; i < indices.size(); ++i) {
              c.y[indices[i]] += c.weights[i];
            }
          }};
}

Functions stacked(const std::vector<Piece>& pieces) {
  const auto stack = std::make_shared<Stack>(pieces);
  Functions all;
  bool differentiates = true;
  bool pulls_back = true;
  for (const Piece& piece : pieces) {
    all.count += piece.functions->count;
    differentiates = differentiates && piece.functions->derivative;
    pulls_back = pulls_back && piece.functions->pullback;
  }
  if (all.count == 0) {
    return all;
  }
  all.values = std::bind_front(&Stack::values, stack);
  if (differentiates) {
    all.derivative = std::bind_front(&Stack::derivative, stack);
  }
  if (pulls_back) {
    all.pullback = std::bind_front(&Stack::pullback, stack);
  }
  return all;
}

}  // namespace smoothdae::optimal
