using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace Raspro.Journey.Tests.Support;

/// <summary>Collects logged errors. A test that expects some takes them; any that are left fail it.</summary>
internal sealed class ErrorLog : ILoggerProvider, ILogger
{
    private ConcurrentQueue<string> errors = [];

    public List<string> Take() => [.. Interlocked.Exchange(ref errors, [])];

    public ILogger CreateLogger(string categoryName) => this;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Error;

    public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
    {
        if (IsEnabled(logLevel))
        {
            errors.Enqueue($"{formatter(state, exception)} {exception}");
        }
    }

    public void Dispose()
    {
    }
}
