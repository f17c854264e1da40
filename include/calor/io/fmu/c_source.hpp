#pragma once

#include <string_view>

// The part of an FMU's C99 that is the same for every system. Before it stand GUID, the counts NU,
// NY and NX, the flags IS_DIAGONAL and CAN_SETTLE, and the arrays A, B, C, D, SETTLED, START and
// IS_TEMPERATURE, row by row. A diagonal A holds only its diagonal. Each array has one spare entry,
// so that none is empty.
namespace calor::detail {

inline constexpr std::string_view fmu_dynamics = R"c(
#define NA (IS_DIAGONAL ? NX : NX * NX)

/* Some importers give inputs and parameters only after initialization. So the start stays open
   while the model is WAITING for time to move. */
enum { INITIALIZING, WAITING, RUNNING };
enum { START_SETTLED, START_AT_ZERO, SWITCHES };

/* All that fmi2GetFMUstate saves. */
typedef struct {
  double time, latest_time, u[NU + 1];
  /* The state is x + shift. In Model Exchange the importer keeps x, so a start that changes after
     it has read `first_x` goes into the shift. */
  double x[NX + 1], first_x[NX + 1], shift[NX + 1];
  double first_u[NU + 1];
  int is_first_known[NU + 1], switches[SWITCHES], phase;
} Memory;

typedef struct {
  Memory now;
  fmi2CallbackFunctions callbacks;
  char* name;
  fmi2Type type;
  /* For a step of this length: exp(A step) - I, and the integral of exp(A t). */
  double step, change[NA + 1], held[NA + 1], spare[NA + 1];
} Model;

static fmi2Status refuse(fmi2Component c, const char* why) {
  const Model* m = (const Model*)c;
  /* A model that defines no LogCategories must name none. */
  if (m && m->callbacks.logger)
    m->callbacks.logger(m->callbacks.componentEnvironment, m->name, fmi2Error, NULL, "%s", why);
  return fmi2Error;
}

static double row_times(const double* matrix, int row, const double* vector, int count) {
  double sum = 0;
  for (int j = 0; j < count; ++j) sum += matrix[row * count + j] * vector[j];
  return sum;
}

/* For a matrix of A's shape. */
static double square_row_times(const double* matrix, int row, const double* vector) {
  return IS_DIAGONAL ? matrix[row] * vector[row] : row_times(matrix, row, vector, NX);
}

/* target = own * target + factor * left * right. The target may be one of the others. */
static void update(Model* m, double* target, double own, double factor, const double* left,
                   const double* right) {
  memset(m->spare, 0, sizeof m->spare);
  for (int i = 0; i < NX; ++i)
    for (int k = 0; k < NX; ++k)
      for (int j = 0; j < NX; ++j) m->spare[i * NX + j] += left[i * NX + k] * right[k * NX + j];
  for (int i = 0; i < NA; ++i) target[i] = own * target[i] + factor * m->spare[i];
}

/* Taylor's series over a short step, which is then doubled. Keeping exp - I keeps slow poles. */
static void prepare_dense(Model* m, double step) {
  double size = 0;
  int doublings = 0;
  for (int i = 0; i < NA; ++i) size += fabs(A[i]);
  for (; size * step > 0.5; step /= 2) ++doublings;
  memset(m->held, 0, sizeof m->held);
  memset(m->change, 0, sizeof m->change);
  for (int n = 17; n > 1; --n) {
    update(m, m->held, 0, step / n, A, m->held);
    for (int i = 0; i < NX; ++i) m->held[i * NX + i] += step;
  }
  update(m, m->change, 0, 1, A, m->held);
  for (; doublings > 0; --doublings) {
    update(m, m->held, 2, 1, m->change, m->held);
    update(m, m->change, 2, 1, m->change, m->change);
  }
}

/* Steps that differ only by the clock's rounding share their matrices. */
static void prepare(Model* m, double step) {
  if (fabs(step - m->step) <= 1e-11 * step) return;
  m->step = step;
  if (!IS_DIAGONAL) prepare_dense(m, step);
  for (int i = 0; IS_DIAGONAL && i < NX; ++i) {
    m->change[i] = expm1(A[i] * step);
    m->held[i] = A[i] == 0 ? step : m->change[i] / A[i];
  }
}

static double first_state(const Memory* now, int i) {
  double sum = 0;
  for (int j = 0; j < NU && !now->switches[START_AT_ZERO]; ++j)
    if (now->switches[START_SETTLED] || IS_TEMPERATURE[j] != 0)
      sum += SETTLED[i * NU + j] * now->first_u[j];
  return sum;
}

/* Until time moves, the state follows the first inputs and the switches. */
static Memory* current(fmi2Component c) {
  Memory* now = &((Model*)c)->now;
  const int owns_state = now->phase == INITIALIZING || ((Model*)c)->type == fmi2CoSimulation;
  for (int i = 0; i < NX && now->phase != RUNNING; ++i) {
    const double first = first_state(now, i);
    if (owns_state) now->x[i] = now->first_x[i] = first;
    now->shift[i] = first - now->first_x[i];
  }
  return now;
}

static double rate_of(const Memory* now, int i) {
  return square_row_times(A, i, now->x) + square_row_times(A, i, now->shift) +
         row_times(B, i, now->u, NU);
}

static double output_of(const Memory* now, int i) {
  return row_times(C, i, now->x, NX) + row_times(C, i, now->shift, NX) +
         row_times(D, i, now->u, NU);
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real start, fmi2Real step, fmi2Boolean is_final) {
  Model* m = (Model*)c;
  double drive[NX + 1], next[NX + 1];
  (void)is_final;
  if (m->now.phase == INITIALIZING) return refuse(c, "a step needs initialization first");
  if (!(step >= 0) || !isfinite(step)) return refuse(c, "a step must be finite and not negative");
  if (start + step > m->now.latest_time) return refuse(c, "the step ends after the stop time");
  if (step == 0) return fmi2OK;
  current(c)->phase = RUNNING;
  prepare(m, step);
  for (int i = 0; i < NX; ++i) drive[i] = row_times(B, i, m->now.u, NU);
  for (int i = 0; i < NX; ++i) {
    next[i] = m->now.x[i] +
              (square_row_times(m->change, i, m->now.x) + square_row_times(m->held, i, drive));
    if (!isfinite(next[i])) return refuse(c, "the state overflows");
  }
  memcpy(m->now.x, next, NX * sizeof(double));
  m->now.time = start + step;
  return fmi2OK;
}

fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Real out[]) {
  const Memory* now = current(c);
  for (size_t k = 0; k < n; ++k) {
    if (vr[k] >= NU + NY + 2 * NX) return refuse(c, "there is no such Real");
    const int output = (int)vr[k] - NU, state = output - NY;
    if (output < 0) out[k] = now->u[vr[k]];
    else if (state < 0) out[k] = output_of(now, output);
    else out[k] = state < NX ? now->x[state] : rate_of(now, state - NX);
  }
  return fmi2OK;
}

fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                       const fmi2Real in[]) {
  for (size_t k = 0; k < n; ++k) {
    if ((long long)vr[k] >= NU) return refuse(c, "only an input can be set");
    if (!isfinite(in[k])) return refuse(c, "an input must be finite");
  }
  Memory* now = &((Model*)c)->now;
  for (size_t k = 0; k < n; ++k) {
    now->u[vr[k]] = in[k];
    if (now->phase == INITIALIZING || !now->is_first_known[vr[k]]) now->first_u[vr[k]] = in[k];
    if (now->phase == INITIALIZING) now->is_first_known[vr[k]] = 1;
  }
  return fmi2OK;
}

fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                          fmi2Boolean out[]) {
  for (size_t k = 0; k < n; ++k) {
    if (vr[k] >= SWITCHES) return refuse(c, "there is no such Boolean");
    out[k] = ((Model*)c)->now.switches[vr[k]];
  }
  return fmi2OK;
}

fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t n,
                          const fmi2Boolean in[]) {
  Memory* now = &((Model*)c)->now;
  int wanted[SWITCHES];
  memcpy(wanted, now->switches, sizeof wanted);
  for (size_t k = 0; k < n; ++k) {
    if (vr[k] >= SWITCHES) return refuse(c, "there is no such Boolean");
    wanted[vr[k]] = in[k] != fmi2False;
  }
  if (now->phase == RUNNING && memcmp(wanted, now->switches, sizeof wanted) != 0)
    return refuse(c, "the start cannot change once time has moved");
  if (wanted[START_SETTLED] && !CAN_SETTLE)
    return refuse(c, "this system integrates, so it never settles");
  if (wanted[START_SETTLED] && wanted[START_AT_ZERO])
    return refuse(c, "start_settled and start_at_zero cannot both be true");
  memcpy(now->switches, wanted, sizeof wanted);
  return fmi2OK;
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t n) {
  if (n != NX) return refuse(c, "the number of states is wrong");
  for (int i = 0; i < NX; ++i) ((Model*)c)->now.x[i] = x[i];
  return fmi2OK;
}

#define FOR_EACH_STATE(function, value)                              \
  fmi2Status function(fmi2Component c, fmi2Real out[], size_t n) {   \
    const Memory* now = current(c);                                  \
    (void)now;                                                       \
    if (n != NX) return refuse(c, "the number of states is wrong");  \
    for (int i = 0; i < NX; ++i) out[i] = value;                     \
    return fmi2OK;                                                   \
  }
FOR_EACH_STATE(fmi2GetContinuousStates, now->x[i])
FOR_EACH_STATE(fmi2GetDerivatives, rate_of(now, i))
FOR_EACH_STATE(fmi2GetNominalsOfContinuousStates, 1)
)c";

}  // namespace calor::detail
