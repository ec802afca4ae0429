using Azure;
using Azure.Identity;

namespace Raspro.Pipeline.Storage;

internal static class Faults
{
    /// <summary>Whether trying again can help. Anything else is the fault of the data, and must not hold up other patients.</summary>
    public static bool IsPassing(Exception error) => error switch
    {
        RequestFailedException request => request.Status is not (400 or 413),
        NewerFormatException => true,
        AggregateException or IOException or HttpRequestException or TimeoutException or OperationCanceledException or AuthenticationFailedException => true,
        _ => false,
    };
}
