using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Raspro.Testing;

namespace Raspro.Journey.Tests.Functions;

/// <summary>
/// The built Functions app as a process, with this class in the host's place at the other end of its gRPC stream.
/// Messages are written in protobuf's JSON form and converted with the worker's own descriptors.
/// </summary>
internal sealed class FunctionsWorker : IAsyncDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    private static readonly MessageDescriptor StreamingMessage = ((IMessage)Activator.CreateInstance(
        Assembly.Load("Microsoft.Azure.Functions.Worker.Grpc")
            .GetType("Microsoft.Azure.Functions.Worker.Grpc.Messages.StreamingMessage", throwOnError: true)!)!).Descriptor;

    private readonly Channel<JsonNode> fromWorker = Channel.CreateUnbounded<JsonNode>();
    private readonly ConcurrentQueue<string> log = new();
    private readonly HttpClient http = new();
    private readonly WebApplication host;
    private HttpResponse toWorker = null!;
    private Process? process;

    private FunctionsWorker()
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.MinRequestBodyDataRate = null;
            kestrel.Listen(IPAddress.Loopback, 0, port => port.Protocols = HttpProtocols.Http2);
        });
        host = builder.Build();
        host.Run(ServeEventStreamAsync);
    }

    public JsonNode Capabilities { get; private set; } = null!;

    /// <summary>The metadata that the worker gave for each function, by name.</summary>
    public Dictionary<string, JsonNode> Functions { get; } = [];

    /// <summary>What the worker has printed and logged.</summary>
    public string Log => string.Join('\n', log);

    /// <param name="settings">Application settings, with colons between the parts of a name.</param>
    public static async Task<FunctionsWorker> StartAsync(Dictionary<string, string?> settings)
    {
        var worker = new FunctionsWorker();
        try
        {
            await worker.host.StartAsync();
            await worker.LaunchAsync(settings);
            return worker;
        }
        catch
        {
            await worker.DisposeAsync();
            throw;
        }
    }

    public JsonNode Trigger(string function) =>
        Functions[function]["rawBindings"]!.AsArray().Select(raw => JsonNode.Parse((string)raw!)!)
            .Single(binding => ((string)binding["type"]!).EndsWith("Trigger", StringComparison.Ordinal));

    /// <summary>Runs a function. Returns null on success, or else the exception's message.</summary>
    /// <param name="data">The trigger's TypedData, such as <c>new { @string = "…" }</c>.</param>
    public async Task<string?> InvokeAsync(string function, object data, object? triggerMetadata = null, string? invocationId = null)
    {
        var invocationRequest = new
        {
            invocationId = invocationId ?? Guid.NewGuid().ToString(),
            functionId = Functions[function]["functionId"],
            inputData = new[] { new { name = Trigger(function)["name"], data } },
            triggerMetadata = triggerMetadata ?? new { },
            traceContext = new { traceParent = $"00-{ActivityTraceId.CreateRandom()}-{ActivitySpanId.CreateRandom()}-00" },
        };
        return Failure(await AskAsync(new { invocationRequest }, "invocationResponse"));
    }

    /// <summary>As the host does it: the request is proxied to the worker's own port while the invocation goes over gRPC.</summary>
    public async Task<HttpResponseMessage> SendAsync(string function, HttpRequestMessage request)
    {
        var (response, failure) = await TrySendAsync(function, request);
        Assert.True(failure is null, $"{failure}\n{Log}");
        return await response;
    }

    /// <summary>The worker gives the two halves of a request five seconds to meet, which its first one can miss on a busy machine.</summary>
    public async Task WarmUpAsync(string function, string path)
    {
        for (var attempt = 0; attempt < 3; attempt++)
        {
            var (response, failure) = await TrySendAsync(function, new HttpRequestMessage(HttpMethod.Get, path));
            if (failure is null)
            {
                (await response).Dispose();
                return;
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (process is not null)
        {
            process.Kill();
            await process.WaitForExitAsync();
            process.Dispose();
        }

        http.Dispose();
        await host.DisposeAsync();
    }

    private static string? Failure(JsonNode response) =>
        (string?)response["result"]?["status"] == "Success" ? null : (string?)response["result"]?["exception"]?["message"] ?? response.ToJsonString();

    private async Task<(Task<HttpResponseMessage> Response, string? Failure)> TrySendAsync(string function, HttpRequestMessage request)
    {
        var id = Guid.NewGuid().ToString();
        request.RequestUri = new Uri(new Uri((string)Capabilities["HttpUri"]!), request.RequestUri!);
        request.Headers.Add("x-ms-invocation-id", id);
        return (http.SendAsync(request), await InvokeAsync(function, new { http = new { } }, invocationId: id));
    }

    private async Task LaunchAsync(Dictionary<string, string?> settings)
    {
        var dll = Repository.Built("functions/Raspro.Functions", "Raspro.Functions.dll");
        var folder = Path.GetDirectoryName(dll)!;
        var start = Commands.StartInfo("dotnet", [dll, "--functions-uri", host.Urls.Single(), "--functions-worker-id", "w1", "--functions-request-id", "r1",
            "--functions-grpc-max-message-length", "134217728"]);
        start.WorkingDirectory = folder;
        foreach (var (name, value) in new Dictionary<string, string?>(settings)
        {
            ["FUNCTIONS_WORKER_DIRECTORY"] = folder,
            ["FUNCTIONS_APPLICATION_DIRECTORY"] = folder,
        })
        {
            start.Environment[name.Replace(":", "__")] = value;
        }

        process = new Process { StartInfo = start, EnableRaisingEvents = true };
        process.OutputDataReceived += (_, line) => log.Enqueue(line.Data ?? "");
        process.ErrorDataReceived += (_, line) => log.Enqueue(line.Data ?? "");
        process.Exited += (_, _) => fromWorker.Writer.TryComplete();
        process.Start();
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();

        await ReceiveAsync("startStream");
        Capabilities = (await AskAsync(
            new { workerInitRequest = new { hostVersion = "4.0.0", workerDirectory = folder, functionAppDirectory = folder } },
            "workerInitResponse"))["capabilities"]!;
        var indexed = await AskAsync(new { functionsMetadataRequest = new { functionAppDirectory = folder } }, "functionMetadataResponse");
        Assert.Null(Failure(indexed));
        foreach (var function in indexed["functionMetadataResults"]!.AsArray())
        {
            Functions.Add((string)function!["name"]!, function);
            var metadata = function.DeepClone();
            metadata["scriptFile"] = dll;
            Assert.Null(Failure(await AskAsync(new { functionLoadRequest = new { functionId = function["functionId"], metadata } }, "functionLoadResponse")));
        }
    }

    private async Task<JsonNode> AskAsync(object message, string reply)
    {
        // A gRPC frame is a compression flag, a big-endian length and the message.
        var body = JsonParser.Default.Parse(JsonSerializer.Serialize(message), StreamingMessage).ToByteArray();
        byte[] frame = [0, 0, 0, 0, 0, .. body];
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(1), body.Length);
        await toWorker.BodyWriter.WriteAsync(frame);
        return await ReceiveAsync(reply);
    }

    private async Task<JsonNode> ReceiveAsync(string kind)
    {
        try
        {
            var message = await fromWorker.Reader.ReadAsync().AsTask().WaitAsync(Patience);
            return message[kind] ?? throw new InvalidOperationException($"Expected {kind}, but the worker sent {message}");
        }
        catch (Exception e) when (e is TimeoutException or ChannelClosedException)
        {
            throw new InvalidOperationException($"The worker sent no {kind}.\n{Log}", e);
        }
    }

    private async Task ServeEventStreamAsync(HttpContext context)
    {
        toWorker = context.Response;
        toWorker.ContentType = "application/grpc";
        await toWorker.BodyWriter.FlushAsync();
        var prefix = new byte[5];
        while (await context.Request.Body.ReadAtLeastAsync(prefix, prefix.Length, throwOnEndOfStream: false) == prefix.Length)
        {
            var body = new byte[BinaryPrimitives.ReadInt32BigEndian(prefix.AsSpan(1))];
            await context.Request.Body.ReadExactlyAsync(body);
            var message = JsonNode.Parse(JsonFormatter.Default.Format(StreamingMessage.Parser.ParseFrom(body)))!;
            if (message["rpcLog"] is { } entry)
            {
                log.Enqueue($"{entry["level"]} {entry["message"]} {entry["exception"]?["message"]}");
            }
            else
            {
                fromWorker.Writer.TryWrite(message);
            }
        }
    }
}
