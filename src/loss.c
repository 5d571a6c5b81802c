#include "loss.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "threads.h"

enum { STRETCH = 256 }; /* rows */

static const double ROOT_HALF = 0.7071067811865476;
static const double NORMAL_PEAK = 0.3989422804014327;

static RowLoss gaussian_loss(const Loss *loss, double y, double eta) {
  (void)loss;
  const double residual = eta - y;
  return (RowLoss){residual * residual / 2, residual, 1};
}

static double entropy(double y) {
  return y * (1 - y) > 0 ? -(y * log(y) + (1 - y) * log1p(-y)) : 0;
}

/* Written so that neither tail cancels. */
static void binomial_loss(const Kernel *kernel, int n, const double *y,
                          const double *eta, RowLoss *out) {
  double rarer[STRETCH];
  double log_loss[STRETCH];
  kernel->logistic(n, eta, rarer, log_loss);
  double shares = 0;
  OMP(omp simd reduction(+ : shares))
  for (int i = 0; i < n; i++) {
    const double sign = copysign(1, eta[i]);
    const double share =
        (1 + sign) / 2 - sign * y[i]; /* of the rarer outcome */
    out[i] = (RowLoss){log_loss[i] + share * fabs(eta[i]),
                       sign * (share - rarer[i]), rarer[i] * (1 - rarer[i])};
    shares += fabs(y[i] * (1 - y[i]));
  }
  for (int i = 0; shares != 0 && i < n; i++) {
    out[i].value -= entropy(y[i]);
  }
}

/* Written so that large counts do not cancel. */
static RowLoss poisson_loss(const Loss *loss, double y, double eta) {
  (void)loss;
  const double mu = exp(eta);
  if (y == 0) {
    return (RowLoss){mu, mu, mu};
  }
  const double excess = eta - log(y);
  return (RowLoss){y * (expm1(excess) - excess), mu - y, mu};
}

static RowLoss gamma_loss(const Loss *loss, double y, double eta) {
  const double shortfall = log(y) - eta;
  const double ratio = expm1(shortfall); /* y / mu - 1 */
  return (RowLoss){ratio - shortfall, -ratio, loss->observed ? ratio + 1 : 1};
}

/* A share `y` of successes, given the loss of one success and one failure. The
 * product of their slopes is Fisher's curvature. */
static RowLoss binary_loss(const Loss *loss, double y, RowLoss one,
                           RowLoss zero) {
  return (RowLoss){y * one.value + (1 - y) * zero.value - entropy(y),
                   y * one.slope + (1 - y) * zero.slope,
                   loss->observed ? y * one.curvature + (1 - y) * zero.curvature
                                  : -one.slope * zero.slope};
}

/* The loss of an outcome that is `past` the point where its chance is capped.
 */
static RowLoss capped_loss(double past, double sign) {
  return (RowLoss){past - log(DBL_EPSILON), sign, 0};
}

static RowLoss probit_loss(const Loss *loss, double y, double eta) {
  const double size = fabs(eta);
  const double log_density = log(NORMAL_PEAK) - size * size / 2;
  const double density = exp(log_density);
  const double tail = erfc(size * ROOT_HALF) / 2;
  /* The inverse Mills ratio less `size`; far out, by its continued fraction. */
  const double beyond = size < 25
                            ? density / tail - size
                            : 1 / (size + 2 / (size + 3 / (size + 4 / size)));
  const double mills = size + beyond;
  const double other = density / (1 - tail);
  const double sign = copysign(1, eta);
  const double past = size - 8.125890664701906; /* -qnorm(DBL_EPSILON) */
  const RowLoss rare =
      loss->capped && past > 0
          ? capped_loss(past, sign)
          : (RowLoss){log(mills) - log_density, sign * mills, mills * beyond};
  const RowLoss usual = {-log1p(-tail), -sign * other, other * (other + size)};
  return sign > 0 ? binary_loss(loss, y, usual, rare)
                  : binary_loss(loss, y, rare, usual);
}

static RowLoss cloglog_loss(const Loss *loss, double y, double eta) {
  const double held = fmin(fmax(eta, -700), 700); /* within exp()'s range */
  const double hazard = exp(held);
  const double share = hazard / expm1(hazard);
  const RowLoss one = {fmax(held - eta, 0) - log(-expm1(-hazard)), -share,
                       fmax(share * (share + hazard - 1), 0)};
  const double past = eta - log(-log(DBL_EPSILON));
  return binary_loss(loss, y, one,
                     loss->capped && past > 0
                         ? capped_loss(past, 1)
                         : (RowLoss){hazard, hazard, hazard});
}

static RowLoss negbin_loss(const Loss *loss, double y, double eta) {
  const double theta = loss->width;
  const double mu = exp(eta);
  const double share = theta / (mu + theta);
  const double value = (y > 0 ? y * (log(y) - eta) : 0) +
                       (y + theta) * log1p((mu - y) / (y + theta));
  return (RowLoss){value, (mu - y) * share,
                   (y + theta) * share * (mu / (mu + theta))};
}

/* Huber's loss, with its curvature falling from 1 to 0 along a straight line
 * around `width`, where the original jumps. */
static RowLoss huber_loss(const Loss *loss, double y, double eta) {
  const double ramp = 0.5 * loss->width;
  const double size = fabs(eta - y);
  const double inner = fmin(size, loss->width - ramp / 2);
  const double along = fmin(size - inner, ramp);
  const double share = along / ramp;
  const double slope = inner + along * (1 - share / 2);
  const double value = inner * inner / 2 +
                       along * (inner + along * (0.5 - share / 6)) +
                       slope * (size - inner - along);
  return (RowLoss){value, copysign(slope, eta - y), 1 - share};
}

/* max(u, 0), averaged over normal noise with standard deviation `width`. */
static RowLoss smooth_kink(double u, double width) {
  const double z = u / width;
  const double below = erfc(-z * ROOT_HALF) / 2;
  const double density = NORMAL_PEAK * exp(-z * z / 2);
  return (RowLoss){u * below + width * density, below, density / width};
}

static RowLoss quantile_loss(const Loss *loss, double y, double eta) {
  const RowLoss kink = smooth_kink(eta - y, loss->width);
  return (RowLoss){kink.value - loss->tau * (eta - y), kink.slope - loss->tau,
                   kink.curvature};
}

/* y is 0 or 1, or the share of ones. */
static RowLoss hinge_loss(const Loss *loss, double y, double eta) {
  const RowLoss one = smooth_kink(1 - eta, loss->width);
  const RowLoss zero = smooth_kink(1 + eta, loss->width);
  return (RowLoss){y * one.value + (1 - y) * zero.value,
                   (1 - y) * zero.slope - y * one.slope,
                   y * one.curvature + (1 - y) * zero.curvature};
}

Loss loss_named(const char *name) {
  static const struct {
    const char *name;
    Loss loss;
  } losses[] = {{"gaussian", {.row = gaussian_loss, .quadratic = true}},
                {"binomial", {.stretch = binomial_loss}},
                {"poisson", {.row = poisson_loss}},
                {"probit", {.row = probit_loss}},
                {"cloglog", {.row = cloglog_loss}},
                {"gamma", {.row = gamma_loss}},
                {"huber", {.row = huber_loss}},
                {"quantile", {.row = quantile_loss}},
                {"hinge", {.row = hinge_loss}},
                {"negbin", {.row = negbin_loss}}};
  for (size_t k = 0; k < sizeof losses / sizeof *losses; k++) {
    if (strcmp(name, losses[k].name) == 0) {
      return losses[k].loss;
    }
  }
  return (Loss){0};
}

/* As many rows as the loss's own function takes at once. */
static void evaluate(const Context *ctx, const Loss *loss, int n,
                     const double *y, const double *eta, RowLoss *out) {
  if (loss->row) {
    for (int i = 0; i < n; i++) {
      out[i] = loss->row(loss, y[i], eta[i]);
    }
  } else if (loss->stretch) {
    loss->stretch(ctx->kernel, n, y, eta, out);
  } else if (loss->rows && n > 0) {
    loss->rows(loss->data, n, y, eta, out);
  }
}

/* A row's work, for threads_for(). */
#define COST(loss) ((loss)->quadratic ? 0.0 : (loss)->stretch ? 16 : 50)

void loss_rows(const Context *ctx, const Loss *loss, int n, const double *y,
               const double *eta, RowLoss *out) {
  if (!loss_is_native(loss)) {
    evaluate(ctx, loss, n, y, eta, out);
    return;
  }
  OMP(omp parallel for num_threads(threads_for(ctx, COST(loss) * n)))
  for (int i = 0; i < n; i += STRETCH) {
    evaluate(ctx, loss, min_int(STRETCH, n - i), y + i, eta + i, out + i);
  }
}

/* Gauss-Hermite rules: the positive nodes, with the weight of each. Three nodes
 * serve while all the variances are small. */
typedef struct {
  int count;
  double node[2], weight[2];
} Rule;

static const Rule RULES[] = {{1, {1.7320508075688772}, {1.0 / 6}},
                             {2,
                              {1.3556261799742659, 2.8569700138728056},
                              {0.2220759220056126, 0.0112574113277207}}};

typedef struct {
  double *eta, *sd;
  RowLoss *loss, *middle;
} Work;

static void average(const Context *ctx, const Loss *loss, Rule rule, int n,
                    const double *y, const double *eta, const double *variance,
                    Work work, RowLoss *out, double *plain) {
  evaluate(ctx, loss, n, y, eta, work.middle);
  for (int i = 0; i < n; i++) {
    out[i] = work.middle[i];
    work.sd[i] = sqrt(variance[i]);
    if (plain) {
      plain[i] = out[i].slope;
    }
  }
  for (int k = 0; k < 2 * rule.count; k++) {
    const double node = k % 2 ? rule.node[k / 2] : -rule.node[k / 2];
    const double weight = rule.weight[k / 2];
    for (int i = 0; i < n; i++) {
      work.eta[i] = eta[i] + node * work.sd[i];
    }
    evaluate(ctx, loss, n, y, work.eta, work.loss);
    for (int i = 0; i < n; i++) {
      const RowLoss at = work.loss[i];
      out[i].value += weight * (at.value - work.middle[i].value);
      out[i].slope += weight * (at.slope - work.middle[i].slope);
      out[i].curvature += weight * (at.curvature - work.middle[i].curvature);
    }
  }
  for (int i = 0; i < n; i++) {
    if (!isfinite(out[i].value + out[i].curvature)) {
      out[i] = work.middle[i];
    }
  }
}

void loss_averaged(Context *ctx, const Loss *loss, int n, const double *y,
                   const double *eta, const double *variance, RowLoss *out,
                   double *plain) {
  const double small = 0.25;
  bool wide = false;
  for (int i = 0; i < n; i++) {
    wide |= variance[i] > small;
  }
  if (!loss_is_native(loss)) {
    const Work work = {UNSET(ctx, double, n), UNSET(ctx, double, n),
                       NEW(ctx, RowLoss, n), NEW(ctx, RowLoss, n)};
    average(ctx, loss, RULES[wide], n, y, eta, variance, work, out, plain);
    return;
  }
  OMP(omp parallel for num_threads(threads_for(ctx, 4 * COST(loss) * n)))
  for (int i = 0; i < n; i += STRETCH) {
    double moved[2][STRETCH];
    RowLoss at[2][STRETCH];
    average(ctx, loss, RULES[wide], min_int(STRETCH, n - i), y + i, eta + i,
            variance + i, (Work){moved[0], moved[1], at[0], at[1]}, out + i,
            plain ? plain + i : NULL);
  }
}
