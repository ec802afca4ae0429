using Raspro.Clinical;

namespace Raspro.LocalHost.Azurite;

/// <summary>Keeps a data folder to one process. The system releases the lock however that process ends.</summary>
internal sealed class DataFolderLock : IDisposable
{
    private readonly FileStream file;

    private DataFolderLock(FileStream file) => this.file = file;

    /// <summary>Creates the folder if need be, and locks it.</summary>
    /// <exception cref="BadInputException">The folder is in use or cannot be written.</exception>
    public static DataFolderLock Acquire(string folder)
    {
        try
        {
            PrivateFiles.CreateFolder(folder);
            return new DataFolderLock(PrivateFiles.TryLock(Path.Combine(folder, "lock"))
                ?? throw new BadInputException($"Another raspro is using {folder}. Stop it, or choose another folder with --data."));
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException($"Cannot keep data in '{folder}' ({e.Message.TrimEnd('.')}). Choose a writable folder with --data.");
        }
    }

    public void Dispose() => file.Dispose();
}
