import pytest


@pytest.fixture
def jax():
    """JAX as it comes, in float32."""
    jax = pytest.importorskip("jax")
    from pystenmin._autodiff.jax_programs import enable_x64

    with enable_x64(False):
        yield jax


@pytest.fixture
def jnp(jax):
    return jax.numpy


@pytest.fixture
def torch():
    return pytest.importorskip("torch")


@pytest.fixture(params=["jax", "torch"])
def library(request):
    """Its name, and its module of array functions."""
    return request.param, request.getfixturevalue({"jax": "jnp", "torch": "torch"}[request.param])


@pytest.fixture
def compilations(jax):
    """A list that grows whenever XLA compiles."""
    seen, listening = [], [True]

    def note(event, seconds, **details):
        if listening and "backend_compile" in event:
            seen.append(event)

    jax.monitoring.register_event_duration_secs_listener(note)
    yield seen
    listening.clear()
