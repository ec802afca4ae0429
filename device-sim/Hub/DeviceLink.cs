using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;
using MQTTnet.Exceptions;

namespace Raspro.Sim.Hub;

/// <summary>
/// A device's link to the hub. It connects at once, renews its token, reconnects with back-off,
/// and keeps each message, in order, until the hub acknowledges it.
/// </summary>
public sealed class DeviceLink : IAsyncDisposable
{
    private const string SetupAdvice = "Check that the hub is running, and that --port is its TLS port with --ca-file, or its plain port without.";

    private static readonly TimeSpan LongestRetryDelay = TimeSpan.FromMinutes(1);

    private readonly Channel<Outgoing> outbox = Channel.CreateUnbounded<Outgoing>();
    private readonly CancellationTokenSource stopping = new();
    private readonly TaskCompletionSource firstConnection = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // Random for each run, as after a reboot, so that no new message is taken for a resend.
    private readonly string boot = RandomNumberGenerator.GetHexString(8, lowercase: true);
    private readonly Task pump;
    private volatile Task? outage;
    private Task latest = Task.CompletedTask;
    private int messageNumber;
    private int sent;
    private int acknowledged;
    private int connections;
    private int failures;

    public DeviceLink(DeviceIdentity identity, LinkOptions options)
    {
        // Refuses an unsafe endpoint here, where the caller sees it.
        options.Describe(identity);
        (Identity, Options) = (identity, options);
        pump = Task.Run(PumpAsync);
    }

    public DeviceIdentity Identity { get; }

    /// <summary>Completes at the first connection, and fails with <see cref="SetupException"/> if that is refused.</summary>
    public Task Connected => firstConnection.Task;

    /// <summary>Messages handed to this link. A resend does not count again.</summary>
    public int Sent => Volatile.Read(ref sent);

    public int Acknowledged => Volatile.Read(ref acknowledged);

    public int Connections => Volatile.Read(ref connections);

    internal LinkOptions Options { get; }

    internal Twin Twin { get; } = new();

    internal string? LastFailure { get; private set; }

    /// <summary>Sends one payload as it is, and completes when the hub acknowledges it. Cancelling withdraws it.</summary>
    public Task SendAsync(string payload, CancellationToken cancellation = default) => SendAsync(Encoding.UTF8.GetBytes(payload), cancellation);

    /// <inheritdoc cref="SendAsync(string, CancellationToken)"/>
    public async Task SendAsync(byte[] payload, CancellationToken cancellation = default)
    {
        var message = Enqueue(NextMessageId(), payload);
        using var withdrawal = cancellation.Register(() => message.Done.TrySetCanceled(cancellation));
        await message.Done.Task;
    }

    /// <summary>Sends measurements as one message, and completes when the hub acknowledges it.</summary>
    public Task SendAsync(IReadOnlyList<Measurement> measurements, IReadOnlyDictionary<string, string>? units = null)
    {
        var id = NextMessageId();
        return Enqueue(id, Measurement.ToMessage(id, measurements, units)).Done.Task;
    }

    /// <summary>Waits until every message so far is acknowledged.</summary>
    /// <exception cref="TimeoutException">None was, for <see cref="LinkOptions.Patience"/>.</exception>
    public Task FlushAsync(CancellationToken cancellation = default) => AwaitPatientlyAsync(latest, cancellation);

    /// <summary>Drops the link and buffers until <paramref name="over"/> completes.</summary>
    public void GoOffline(Task over)
    {
        outage = over;
        outbox.Writer.TryWrite(Outgoing.Nudge());
    }

    public async ValueTask DisposeAsync()
    {
        if (!stopping.IsCancellationRequested)
        {
            await stopping.CancelAsync();
            await pump;
            stopping.Dispose();
        }
    }

    internal void Report(string property, string value) =>
        Queue(new Outgoing(null, JsonSerializer.SerializeToUtf8Bytes(new Dictionary<string, string> { [property] = value })));

    internal async Task AwaitPatientlyAsync(Task delivery, CancellationToken cancellation)
    {
        while (true)
        {
            var before = Acknowledged;
            try
            {
                await delivery.WaitAsync(Options.Patience, Options.Time, cancellation);
                return;
            }
            catch (TimeoutException) when (Acknowledged > before)
            {
                // A long backlog is still going out.
            }
            catch (TimeoutException)
            {
                throw new TimeoutException(
                    $"{Identity.DeviceId} gave up with {Sent - Acknowledged} unacknowledged: {LastFailure ?? "the hub does not answer"}. {SetupAdvice}");
            }
        }
    }

    private string NextMessageId() => $"{boot}-{Interlocked.Increment(ref messageNumber)}";

    private Outgoing Enqueue(string id, byte[] payload)
    {
        Interlocked.Increment(ref sent);
        return Queue(new Outgoing(id, payload));
    }

    private Outgoing Queue(Outgoing message)
    {
        latest = message.Done.Task;
        if (!outbox.Writer.TryWrite(message))
        {
            Abandon(message);
        }

        return message;
    }

    private void Abandon(Outgoing message) =>
        _ = Connected.Exception is { } refusal ? message.Done.TrySetException(refusal.InnerExceptions) : message.Done.TrySetCanceled();

    private async Task PumpAsync()
    {
        var stop = stopping.Token;
        while (!stop.IsCancellationRequested && !Connected.IsFaulted)
        {
            await (outage ?? Task.CompletedTask).WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (!stop.IsCancellationRequested && await RunSessionAsync(stop) is { } failure)
            {
                LastFailure = failure.TrimEnd('.');
                if (failures == 0)
                {
                    Options.Warn?.Invoke($"{Identity.DeviceId}: {LastFailure}. Buffering, and trying again.{(Connections == 0 ? " " + SetupAdvice : "")}");
                }

                // Jitter keeps a fleet from returning in step.
                var longest = Math.Min(Options.RetryDelay.TotalSeconds * Math.Pow(2, failures++), LongestRetryDelay.TotalSeconds);
                await Task.Delay(TimeSpan.FromSeconds(longest * (1 + Random.Shared.NextDouble()) / 2), Options.Time, stop)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }

        firstConnection.TrySetCanceled(stop);
        outbox.Writer.Complete();
        while (outbox.Reader.TryRead(out var message))
        {
            Abandon(message);
        }
    }

    /// <returns>Why the link failed, or null if it was closed on purpose.</returns>
    private async Task<string?> RunSessionAsync(CancellationToken stop)
    {
        using var session = new HubSession(Identity, Options, Twin);
        try
        {
            await session.OpenAsync(stop);
            Interlocked.Increment(ref connections);
            firstConnection.TrySetResult();
            await DeliverAsync(session, stop);
            return session.IsConnected ? null : "the hub closed the connection";
        }
        catch (SetupException refusal) when (Connections == 0)
        {
            firstConnection.TrySetException(refusal);
            return null;
        }
        catch (Exception error) when (error is MqttCommunicationException or MqttProtocolViolationException or OperationCanceledException
            or InvalidOperationException
            or IOException
            or SetupException)
        {
            return stop.IsCancellationRequested ? null : error is OperationCanceledException ? "the hub did not answer" : error.GetBaseException().Message;
        }
        finally
        {
            await session.CloseAsync();
        }
    }

    private async Task DeliverAsync(HubSession session, CancellationToken stop)
    {
        using var waiting = CancellationTokenSource.CreateLinkedTokenSource(stop);
        try
        {
            while (!session.Ended.IsCompleted && outage is not { IsCompleted: false })
            {
                stop.ThrowIfCancellationRequested();
                if (!outbox.Reader.TryPeek(out var message))
                {
                    await Task.WhenAny(outbox.Reader.WaitToReadAsync(waiting.Token).AsTask(), session.Ended);
                    continue;
                }

                if (!message.Done.Task.IsCompleted)
                {
                    await (message.Id is null ? session.ReportAsync(message.Payload, stop) : session.SendAsync(message.Id, message.Payload, stop));
                    if (message.Id is not null)
                    {
                        Interlocked.Increment(ref acknowledged);
                        failures = 0;
                    }
                }

                outbox.Reader.TryRead(out _);
                message.Done.TrySetResult();
            }
        }
        finally
        {
            await waiting.CancelAsync();
        }
    }

    /// <summary>A telemetry message or, without an id, reported properties.</summary>
    private sealed record Outgoing(string? Id, byte[] Payload)
    {
        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        /// <summary>Wakes the pump and sends nothing.</summary>
        public static Outgoing Nudge()
        {
            var nudge = new Outgoing(null, []);
            nudge.Done.SetResult();
            return nudge;
        }
    }
}
