import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { freePort, startProcess } from './process.ts';
import { pythonWith } from './python.ts';

const READ_WITH_BOTO = `
import boto3, gzip, json, sys
s3, bucket = boto3.client('s3'), sys.argv[1]
objects = {}
for entry in s3.list_objects_v2(Bucket=bucket).get('Contents', []):
    found = s3.get_object(Bucket=bucket, Key=entry['Key'])
    body = found['Body'].read()
    text = (gzip.decompress(body) if entry['Key'].endswith('.gz') else body).decode()
    objects[entry['Key']] = {'text': text, 'type': found['ContentType'], 'etag': found['ETag']}
json.dump(objects, sys.stdout)
`;

/** The Python that has moto, and with it boto3, which serves as the independent client. */
function motoPython() {
  return pythonWith(['moto[s3]==5.2.7', 'flask==3.1.2', 'flask-cors==6.0.1']);
}

/**
 * Starts moto, a stand-in for AWS that keeps its data in memory. `options` are the sink options that reach it, `env`
 * does the same for a child process, and `clientConfig` for an SDK client.
 */
export async function startMoto() {
  const port = await freePort();
  const python = await motoPython();
  const server = await startProcess(python, ['-m', 'moto.server', '-H', '127.0.0.1', '-p', String(port)], {
    port,
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
  });
  const endpoint = `http://127.0.0.1:${port}`;
  const region = 'us-east-1';
  const headers = { authorization: `AWS4-HMAC-SHA256 Credential=testing/20260101/${region}/s3/aws4_request` };
  const moto = {
    ...server,
    port,
    endpoint,
    python,
    options: { endpoint, region, access_key_id: 'testing', secret_access_key: 'testing' },
    clientConfig: { endpoint, region, credentials: { accessKeyId: 'testing', secretAccessKey: 'testing' } },
    env: {
      AWS_ENDPOINT_URL: endpoint,
      AWS_REGION: region,
      AWS_DEFAULT_REGION: region,
      AWS_ACCESS_KEY_ID: 'testing',
      AWS_SECRET_ACCESS_KEY: 'testing',
      AWS_EC2_METADATA_DISABLED: 'true',
    },
    request: (method, path, body) => fetch(`${endpoint}/${path}`, { method, body, headers }),
    /** Each object of a bucket as `{ text, type, etag }`, by its key. */
    async objectsIn(bucket) {
      const settings = { env: { ...process.env, ...moto.env }, maxBuffer: 2 ** 27 };
      return JSON.parse((await promisify(execFile)(python, ['-c', READ_WITH_BOTO, bucket], settings)).stdout);
    },
  };
  return moto;
}
